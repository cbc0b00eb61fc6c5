#include "filters/render/row/depth_survey.h"

namespace ff3d {

std::vector<SparseDisparity> sample_disparities(const Scene& scene, Executor& executor) {
    const SceneInfo& info = scene.info;
    int view = -1;
    for (int index = 0; index < info.view_count(); ++index) {
        if (info.views[index].has_depth() &&
            (view < 0 || std::abs(index - info.base) < std::abs(view - info.base)))
            view = index;
    }
    if (view < 0 && info.view_count() > 1)
        return sparse_disparities(scene, std::min(info.base, info.view_count() - 2), executor);
    constexpr int kGrid = 48;
    std::vector<SparseDisparity> points;
    for (int index = 0; index < kGrid * kGrid && view >= 0; ++index) {
        const int row = index / kGrid;
        const double u = (index % kGrid + 0.5) / kGrid;
        const double v = (row + 0.5) / kGrid;
        const DepthPlane& depth = scene.depths[view];
        const uint16_t code = depth.at(static_cast<int>(u * depth.width), static_cast<int>(v * depth.height));
        if (code != info.views[view].unknown) points.push_back({u, v, info.range.disparity(code)});
    }
    return points;
}

double RecentMean::next(double value, bool continuous) {
    if (!continuous) recent_.clear();
    if (recent_.size() == kMemoryFrames) recent_.pop_front();
    recent_.push_back(value);
    // Summing differences keeps a still scene exactly still.
    double difference = 0;
    for (const double each : recent_) difference += each - recent_.front();
    return recent_.front() + difference / static_cast<double>(recent_.size());
}

}  // namespace ff3d
