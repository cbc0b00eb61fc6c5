#include "filters/depth/import/render_depth.h"

#include "filters/depth/import/depth_import.h"
#include "filters/depth/stereo/landmarks.h"

namespace ff3d {
namespace {

DepthSamples samples_of(const Plane<float>& plane) {
    return {reinterpret_cast<const uint8_t*>(plane.data),
            plane.stride * static_cast<ptrdiff_t>(sizeof(float)), plane.size(), kFloatBits};
}

std::optional<Line> fit_to_views(const Plane<float>& distance, int view, const Plane<float>& disparity,
                                 const Scene& scene, Executor& executor) {
    std::vector<std::array<double, 2>> pairs;
    const auto add = [&](int x, int y, double value) {
        if (std::isfinite(distance.at(x, y)) && std::isfinite(value))
            pairs.push_back({1.0 / distance.at(x, y), value});
    };
    if (view == 0 && !disparity.empty()) {
        const int step = std::max(distance.width / 128, 1);
        for (int y = 0; y < distance.height; y += step) {
            for (int x = 0; x < distance.width; x += step) add(x, y, disparity.at(x, y));
        }
    } else {
        // The landmarks lie in the left one of two views.
        const int left = std::min(view, scene.info.view_count() - 2);
        for (const auto [u, v, value] : sparse_disparities(scene, left, executor)) {
            add(std::clamp(static_cast<int>(u * distance.width - (view - left) * value), 0,
                           distance.width - 1),
                std::min(static_cast<int>(v * distance.height), distance.height - 1), value);
        }
    }
    const std::optional<Line> line = fit_line(pairs);
    return line && line->scale > 0 ? line : std::nullopt;
}

}  // namespace

bool RenderDepth::run(std::span<const Plane<float>> distances, const Plane<float>& disparity, Scene& scene,
                      Executor& executor) {
    const SampleReading reading{.reciprocal = true};
    double nearest = znear_ > 0 ? 1 / znear_ : 0;
    for (const Plane<float>& distance : distances) {
        if (!distance.empty() && znear_ == 0)
            nearest =
                std::max<double>(nearest, survey_without_strays(samples_of(distance), reading, executor).max);
    }
    bool related = true;
    if (!to_disparity_ && nearest > 0) {
        const auto first = std::ranges::find(distances, false, &Plane<float>::empty);
        if (focal_ > 0) {
            to_disparity_ = Line{focal_ * baseline_, 0};
        } else if (scene.info.view_count() > 1) {
            to_disparity_ =
                fit_to_views(*first, static_cast<int>(first - distances.begin()), disparity, scene, executor);
            related = to_disparity_.has_value();
        }
        const DisparityRange comfortable = comfortable_range(scene.info.size.width);
        if (!to_disparity_)
            to_disparity_ = Line{(comfortable.max - comfortable.min) / nearest, comfortable.min};
        range_ = {to_disparity_->offset, (*to_disparity_)(nearest)};
    }
    const Line line = to_disparity_.value_or(Line{0, 0});
    // When something comes nearer, the range grows by more than it must, so that it seldom does.
    if (line(nearest) > range_.max + range_.step()) range_.max = line(1.25 * nearest);
    scene.info.range = range_;
    scene.info.focal = focal_;
    scene.info.baseline = baseline_;
    const ValueCoding coding{range_.max > range_.min ? static_cast<float>(line.scale / range_.step()) : 0, 0};
    executor.run(scene.info.view_count(), [&](int view) {
        for (int y = 0; y < distances[view].height; ++y)
            code_depth_row(samples_of(distances[view]), y, reading, coding, scene.depths[view].row(y));
    });
    return related;
}

}  // namespace ff3d
