#include "filters/render/row/convergence.h"

#include <algorithm>
#include <vector>

#include "filters/depth/stereo/landmarks.h"

namespace ff3d {
namespace {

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

}  // namespace

double subject_disparity(const Scene& scene, Executor& executor) {
    std::vector<std::pair<double, double>> samples;
    double total = 0;
    for (const auto [u, v, disparity] : sample_disparities(scene, executor))
        total += samples.emplace_back(disparity, std::pow(u * (1 - u) * v * (1 - v), 2)).second;
    if (total == 0) return 0;

    // The mean of a band of quantiles: it moves smoothly where a median would jump between two objects.
    constexpr double kFrom = 0.45;
    constexpr double kTo = 0.75;
    std::sort(samples.begin(), samples.end());
    double passed = 0;
    double sum = 0;
    for (const auto& [disparity, weight] : samples) {
        sum += disparity * (std::clamp(passed + weight / total, kFrom, kTo) - std::clamp(passed, kFrom, kTo));
        passed += weight / total;
    }
    return sum / (kTo - kFrom);
}

double AutoConvergence::next(const Scene& scene, bool continuous, Executor& executor) {
    if (!continuous) recent_.clear();
    if (recent_.size() == kMemoryFrames) recent_.pop_front();
    recent_.push_back(subject_disparity(scene, executor));
    // Summing differences keeps a still scene exactly still.
    double difference = 0;
    for (const double value : recent_) difference += value - recent_.front();
    return recent_.front() + difference / static_cast<double>(recent_.size());
}

}  // namespace ff3d
