#include "formats/mvd/quality_meter.h"

#include <cmath>

namespace ff3d::mvd {
namespace {

double mean_square_error(const SamplePlane& first, const SamplePlane& second) {
    // Short enough for 32 bits at 10 bits a sample, so that the compiler vectorises the loop well.
    constexpr int kRun = 1024;
    int64_t total = 0;
    first.visit([&]<class T>(Plane<T> plane) {
        for (int y = 0; y < plane.height; ++y) {
            const T *a = plane.row(y), *b = second.as<T>().row(y);
            for (int begin = 0; begin < plane.width; begin += kRun) {
                int32_t sum = 0;
                for (int x = begin; x < std::min(begin + kRun, plane.width); ++x)
                    sum += (a[x] - b[x]) * (a[x] - b[x]);
                total += sum;
            }
        }
    });
    return static_cast<double>(total) / static_cast<double>(first.size().area()) /
           std::pow(first.max_value(), 2);
}

}  // namespace

void QualityMeter::add(const Packet& packet, bool is_keyframe, int64_t number) {
    const bool expected = originals_.contains(number);
    if (!expected) finish();
    if (expected && is_keyframe && !decoder_) decoder_.emplace(coders_, executor_);
    if (!decoder_) return static_cast<void>(originals_.erase(number));
    decoder_->send(packet, is_keyframe, nullptr);
    numbers_.push_back(number);
    compare_decoded();
}

void QualityMeter::finish() {
    if (!decoder_) return;
    decoder_->drain();
    compare_decoded();
    decoder_.reset();
    numbers_.clear();
}

void QualityMeter::compare_decoded() {
    while (const std::optional<DecodedInstant> instant = decoder_->receive()) {
        const auto original = originals_.extract(numbers_.at(instant->base().number));
        require_intact(instant->lost().empty() && !original.empty(),
                       "a track did not decode as it was coded");
        Scene scene = decoded_.reshape(instant->info());
        scene.textures[scene.info.base] =
            instant->base().picture.crop({0, 0, scene.info.size.width, scene.info.size.height});
        assembler_.fill(*instant, scene, executor_);
        errors_.resize(scene.textures.size());
        executor_.run(scene.info.view_count(), [&](int view) {
            errors_[view] +=
                mean_square_error(scene.textures[view].plane(0), original.mapped()[view].picture.plane(0));
        });
        ++frames_;
    }
}

std::vector<double> QualityMeter::psnr() const {
    // Beyond this, a picture is as good as exact.
    constexpr double kLeastError = 1e-7;
    std::vector<double> figures;
    for (const double sum : errors_)
        figures.push_back(-10 * std::log10(std::max(sum / static_cast<double>(frames_), kLeastError)));
    return figures;
}

double gap_below_base(const std::vector<double>& psnr, int base) {
    return psnr.empty() ? 0 : psnr[base] - std::ranges::min(psnr);
}

}  // namespace ff3d::mvd
