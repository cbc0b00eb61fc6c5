#include "tests/fuzz/plain_coders.h"

#include <cmath>
#include <utility>

namespace ff3d::fuzz {
namespace {

mvd::TrackPicture allocate(const PictureFormat& format, Size size, int64_t number) {
    const auto buffer = std::make_shared<PictureBuffer>(format, size);
    return {buffer->picture(), buffer, number};
}

void for_each_sample(const Picture& picture, const std::function<void(const SamplePlane&, int, int)>& visit) {
    for (int index = 0; index < picture.format.planes(); ++index) {
        const SamplePlane plane = picture.plane(index);
        for (int sample = 0; sample < plane.width * plane.height; ++sample)
            visit(plane, sample % plane.width, sample / plane.width);
    }
}

class PlainEncoder : public mvd::TrackEncoder {
public:
    explicit PlainEncoder(mvd::TrackSettings settings) : settings_(std::move(settings)) {
        const PictureFormat& format = settings_.format;
        for (const int field :
             {static_cast<int>(format.model), format.bits, format.chroma_shift_x, format.chroma_shift_y})
            config_.push_back(field);
    }

    mvd::TrackPicture new_picture(int64_t number) const override {
        return allocate(settings_.format, settings_.size, number);
    }
    int delay() const override { return 0; }
    std::vector<mvd::CodedPicture> flush() override { return std::exchange(held_, {}); }

    std::vector<mvd::CodedPicture> send(const mvd::TrackPicture& picture,
                                        const mvd::PictureParams& params) override {
        const double step =
            std::max(1.0, std::exp2((settings_.rate.crf.value_or(settings_.rate.qp) - 12) / 6));
        const int grey = 1 << (settings_.format.bits - 1);
        ByteWriter out;
        int skipped = 0;
        for_each_sample(picture.picture, [&](const SamplePlane& plane, int x, int y) {
            const int value =
                std::clamp(grey + round_to_int(step * std::round((plane.get(x, y) - grey) / step)), 0,
                           plane.max_value());
            if (value == grey && ++skipped < 255) return;
            out.u8(std::exchange(skipped, 0) - (value == grey ? 1 : 0));
            out.u16(value);
        });
        out.u8(skipped);
        const auto data = std::make_shared<Bytes>(out.finish());
        const mvd::PictureType own = picture.number % 4 == 0 ? mvd::PictureType::kI : mvd::PictureType::kP;
        const mvd::Part part{0, mvd::TrackCodec::kFfv1, settings_.size, config_, *data};
        return std::exchange(
            held_, {{part, picture.number, params.type == mvd::PictureType::kAny ? own : params.type, data}});
    }

private:
    mvd::TrackSettings settings_;
    Bytes config_;
    std::vector<mvd::CodedPicture> held_;
};

class PlainDecoder : public mvd::TrackDecoder {
public:
    PlainDecoder(const PictureFormat& format, Size size) : format_(format), size_(size) {}

    bool send(const mvd::Part& part, int64_t number, const mvd::HostHandle& /*packet*/,
              std::deque<mvd::TrackPicture>& pictures) override {
        mvd::TrackPicture& decoded = pictures.emplace_back(allocate(format_, size_, number));
        ByteReader in(part.data, "a plain picture");
        int skipped = in.u8();
        for_each_sample(decoded.picture, [&](const SamplePlane& plane, int x, int y) {
            const bool stored = skipped-- == 0 && in.rest().size() >= 3;
            plane.set(x, y, stored ? in.u16() & plane.max_value() : 1 << (plane.bits - 1));
            if (stored) skipped = in.u8();
        });
        decoded.damaged = skipped != 0 || !in.done();
        return !decoded.damaged;
    }
    void flush(std::deque<mvd::TrackPicture>& /*pictures*/) override {}

private:
    PictureFormat format_;
    Size size_;
};

}  // namespace

std::unique_ptr<mvd::TrackEncoder> PlainCoders::open_encoder(const mvd::TrackSettings& settings) {
    return std::make_unique<PlainEncoder>(settings);
}

std::unique_ptr<mvd::TrackDecoder> PlainCoders::open_decoder(const mvd::Part& first, bool /*conceals*/) {
    // A large picture is within the limits, but too slow to fuzz.
    constexpr int kMostPixels = 40000;
    if (first.config.size() != 4 || first.coded_size.empty() || first.coded_size.area() > kMostPixels)
        return nullptr;
    const PictureFormat format{static_cast<ColourModel>(first.config[0]), first.config[1], first.config[2],
                               first.config[3]};
    return format.valid() ? std::make_unique<PlainDecoder>(format, first.coded_size) : nullptr;
}

mvd::EncoderInput input_of(const Scene& scene) {
    return {scene, nullptr, [](const Scene& from, const DepthPlane& fused) {
                copy_plane(from.depths[from.info.base], fused);
            }};
}

}  // namespace ff3d::fuzz
