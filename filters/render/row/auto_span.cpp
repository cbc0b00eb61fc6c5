#include "filters/render/row/auto_span.h"

#include <algorithm>

#include "filters/render/row/view_row.h"

namespace ff3d {

double AutoSpan::next(const Scene& scene, const Framing& framing, double convergence, bool continuous,
                      Executor& executor) {
    const int views = framing.layout.views;
    const double stored = ViewRow::over(scene.info, views, {}, {}, 0).span;
    std::vector<SparseDisparity> points = sample_disparities(scene, executor);
    if (points.empty()) return stored;
    std::ranges::sort(points, {}, &SparseDisparity::disparity);
    // The outermost fiftieth may be errors, or a twig.
    const size_t strays = points.size() / 50;
    const double to_view = 1.0 * framing.scaled.width / scene.info.size.width;
    const double front = front_.next(
        std::max(points[points.size() - 1 - strays].disparity - convergence, 0.0) * to_view, continuous);
    const double back =
        back_.next(std::max(convergence - points[strays].disparity, 0.0) * to_view, continuous);
    if (front + back == 0) return stored;

    const DisparityRange comfort = comfortable_range(framing.layout.view.width);
    const double for_two_eyes = (comfort.max - comfort.min) / (front + back);
    // A display of many views stays sharp while no point moves by more than a pixel from one to the next.
    const double for_sharpness = (views - 1) / std::max(front, back);
    return std::min(std::max(for_two_eyes, for_sharpness), kMostGain * stored);
}

}  // namespace ff3d
