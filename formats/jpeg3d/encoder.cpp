#include "formats/jpeg3d/encoder.h"

#include "formats/jpeg/decoder.h"
#include "formats/jpeg/encoder.h"
#include "formats/jpeg3d/decoder.h"
#include "formats/jpeg3d/jpeg2000.h"
#include "formats/jpeg3d/search.h"

namespace ff3d::jpeg3d {
namespace {

Layers difference(const Picture& picture, const Picture& prediction, PlaneGroup group) {
    Layers layers(picture.plane(group.first).size(), picture.format.bits + 1, group.count);
    for (int index = 0; index < group.count; ++index) {
        picture.plane(group.first + index).visit([&]<class T>(Plane<T> plane) {
            const Plane<T> predicted = prediction.plane(group.first + index).as<T>();
            for (int y = 0; y < plane.height; ++y) {
                std::transform(plane.row(y), plane.row(y) + plane.width, predicted.row(y),
                               layers.plane(index).row(y), std::minus());
            }
        });
    }
    return layers;
}

Layers depth_layers(const DepthPlane& depth, int bits) {
    Layers layers(depth.size(), bits, 1);
    for (int y = 0; y < depth.height; ++y) {
        std::transform(depth.row(y), depth.row(y) + depth.width, layers.plane(0).row(y),
                       [=](int code) { return (code >> (16 - bits)) - (1 << (bits - 1)); });
    }
    return layers;
}

// Codes all else beside a given JPEG.
class PayloadEncoder {
public:
    PayloadEncoder(const Scene& scene, const Settings& settings, ByteSpan jpeg, Executor& executor)
        : scene_(scene),
          executor_(executor),
          jpeg_(jpeg::decode_upright(jpeg, executor)),
          jpeg_bytes_(jpeg::with_metadata(jpeg, {}).size()),
          groups_(plane_groups(scene.info.format)),
          payload_{scene.info, settings.tags, settings.lossless, checksum_of(jpeg_.picture()),
                   std::vector<CodedView>(scene.textures.size())},
          left_(settings.lossless ? scene.textures[0] : jpeg_.picture()),
          budgets_(groups_.size()) {
        if (!settings.lossless) match_left_view(settings.kept_jpeg);
        if (settings.predict && scene.info.view_count() > 1) references_ = make_references(left_, executor);
    }

    // Every view gets the left view's quality.
    void encode_all() {
        for (int view = 0; view < scene_.info.view_count(); ++view) encode_view(view, true);
    }

    // Makes the payload that size, as far as the views' luma, or else the depth, can make up the difference.
    void resize_to(size_t bytes) {
        const int views = scene_.info.view_count();
        const auto surplus = [&] { return std::ssize(segments()) - static_cast<ptrdiff_t>(bytes); };
        for (int view = 1; view < views; ++view) {
            const ptrdiff_t wanted =
                std::ssize(payload_.views[view].residuals[0]) - surplus() / (views - view);
            budgets_[0] = {.bytes = std::max<ptrdiff_t>(wanted, 0)};
            encode_view(view, false);
        }
        if (views == 1 && scene_.info.has_depth())
            encode_depth(0, {.bytes = std::max<ptrdiff_t>(std::ssize(payload_.views[0].depth) - surplus(),
                                                          kLeastDepthBytes)});
    }

    Bytes segments() const { return write_payload(payload_); }

private:
    static constexpr size_t kLeastDepthBytes = 400;

    // The other views may err as much as the left one does, or is likely to if it is a JPEG that was kept.
    void match_left_view(ByteSpan kept_jpeg) {
        // Rounding to whole samples adds this, and OpenJPEG does not count it.
        constexpr double kRounding = 1.0 / 12;
        const jpeg::Coefficients kept =
            kept_jpeg.empty() ? jpeg::Coefficients{} : jpeg::read_coefficients(kept_jpeg);
        for (size_t group = 0; group < groups_.size(); ++group) {
            double error = 0;
            if (kept_jpeg.empty())
                error = difference(scene_.textures[0], left_, groups_[group]).mean_square();
            for (int index = 0; index < groups_[group].count && !kept_jpeg.empty(); ++index)
                error += jpeg::estimate_noise(kept.components[groups_[group].first + index]) /
                         groups_[group].count;
            // OpenJPEG overshoots on chroma, whose planes are small and sparse.
            budgets_[group].squared_error = std::max((group > 0 ? 0.8 : 1) * error - kRounding, kRounding);
        }
    }

    void predict(int view, const Picture& prediction) {
        CodedView& coded = payload_.views[view];
        if (view == 0 || references_.empty()) return start_unpredicted(view, jpeg_.picture(), prediction);
        const Picture& picture = scene_.textures[view];
        const SceneInfo& info = scene_.info;
        if (coded.vectors.empty()) {
            const DepthHint hint{scene_.depths[0],
                                 info.range.scaled(info.views[view].position - info.views[0].position)};
            coded.vectors = write_vectors(search_vectors(left_.plane(0).as<uint8_t>(), references_[0],
                                                         picture.plane(0).as<uint8_t>(), hint,
                                                         budgets_[0].squared_error.value_or(0), executor_));
        }
        const VectorField field = read_vectors(coded.vectors, info.size);
        coded.filters.clear();
        for (int plane = 0; plane < info.format.planes(); ++plane) {
            const PlaneBuffer<uint8_t> blend = blend_windows(references_[plane], field, executor_);
            coded.filters.push_back(fit_filter(blend.plane(), picture.plane(plane).as<uint8_t>()));
            apply_filter(blend.plane(), coded.filters.back(), prediction.plane(plane).as<uint8_t>(),
                         executor_);
        }
    }

    // Beside one view, depth is all that makes the picture 3D, and deserves more.
    Budget depth_budget() const {
        if (payload_.lossless) return {};
        const double share = scene_.info.view_count() == 1 ? 0.2 : 0.06;
        return {.bytes = std::max(static_cast<size_t>(share * static_cast<double>(jpeg_bytes_)),
                                  kLeastDepthBytes)};
    }

    // Unless `whole`, only its luma is coded again.
    void encode_view(int view, bool whole) {
        CodedView& coded = payload_.views[view];
        coded.residuals.resize(groups_.size());
        const bool is_the_jpeg = view == 0 && !payload_.lossless;
        const Picture& prediction = prediction_.reshape(scene_.info.format, scene_.info.size);
        if (!is_the_jpeg) predict(view, prediction);
        for (size_t group = 0; group < (whole ? groups_.size() : 1) && !is_the_jpeg; ++group) {
            coded.residuals[group] = compress(difference(scene_.textures[view], prediction, groups_[group]),
                                              budgets_[group], executor_.threads());
        }
        if (whole && scene_.info.views[view].has_depth()) encode_depth(view, depth_budget());
    }

    void encode_depth(int view, const Budget& budget) {
        payload_.views[view].depth =
            compress(depth_layers(scene_.depths[view], payload_.depth_bits()), budget, executor_.threads());
    }

    const Scene& scene_;
    Executor& executor_;
    jpeg::Decoded jpeg_;
    size_t jpeg_bytes_;
    std::vector<PlaneGroup> groups_;
    Payload payload_;
    Picture left_;  // as a decoder will have it
    std::vector<Budget> budgets_;
    std::vector<Reference> references_;
    PictureBuffer prediction_;
};

// The JPEG of the highest quality that fits, or the smallest there is.
Bytes jpeg_of_size(const Picture& left, double bytes, Executor& executor) {
    constexpr int kSteps = 9;
    double low = 1, high = 100;
    Bytes best;
    for (int step = 0; step < kSteps; ++step) {
        const double quality = std::pow((std::sqrt(low) + std::sqrt(high)) / 2, 2);
        Bytes jpeg = jpeg::encode(left, quality, jpeg::Rounding::kTrellis, executor);
        const double ratio = static_cast<double>(jpeg.size()) / bytes;
        (ratio > 1 ? high : low) = quality;
        if (ratio <= 1 || low == 1) best = std::move(jpeg);
        if (ratio <= 1 && ratio > 0.98) break;
    }
    return best;
}

// The JPEG's share of the bytes is guessed, and corrected by what the other views then turn out to need.
Encoded encode_to_size(const Scene& scene, const Picture& left, const Settings& settings,
                       Executor& executor) {
    const auto wanted = static_cast<double>(*settings.bytes);
    double share = 1 / (0.6 + 0.45 * scene.info.view_count());
    for (int tries_left = 2;; --tries_left) {
        Bytes jpeg = jpeg_of_size(left, share * wanted, executor);
        PayloadEncoder encoder(scene, settings, jpeg, executor);
        encoder.encode_all();
        const auto total = static_cast<double>(jpeg.size() + encoder.segments().size());
        share = static_cast<double>(jpeg.size()) / total;
        if (std::abs(total / wanted - 1) > 0.04 && tries_left > 0) continue;
        if (std::abs(total / wanted - 1) > 0.01)
            encoder.resize_to(*settings.bytes - std::min(*settings.bytes, jpeg.size()));
        return {std::move(jpeg), encoder.segments()};
    }
}

}  // namespace

Encoded encode(const Scene& scene, const Picture& left, const Settings& settings, Executor& executor) {
    if (settings.bytes) return encode_to_size(scene, left, settings, executor);
    Bytes jpeg = settings.kept_jpeg.empty()
                     ? jpeg::encode(left, settings.quality, jpeg::Rounding::kTrellis, executor)
                     : Bytes(settings.kept_jpeg.begin(), settings.kept_jpeg.end());
    PayloadEncoder encoder(scene, settings, jpeg, executor);
    encoder.encode_all();
    // Cameras spend many bytes on noise, which no prediction saves. The JPEG's true error is only a guess
    // here, so the other views are not allowed to chase it at any price.
    const size_t limit = jpeg::with_metadata(jpeg, {}).size() / 2 * (scene.textures.size() - 1);
    if (!settings.kept_jpeg.empty() && !settings.lossless && limit > 0 && encoder.segments().size() > limit)
        encoder.resize_to(limit);
    return {std::move(jpeg), encoder.segments()};
}

}  // namespace ff3d::jpeg3d
