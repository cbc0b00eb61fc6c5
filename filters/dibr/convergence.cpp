#include "filters/dibr/convergence.h"

#include <algorithm>
#include <vector>

namespace ff3d {

double subject_disparity(const Scene& scene) {
    const SceneInfo& info = scene.info;
    int view = -1;
    for (int index = 0; index < info.view_count(); ++index) {
        if (info.views[index].has_depth() &&
            (view < 0 || std::abs(index - info.base) < std::abs(view - info.base)))
            view = index;
    }
    if (view < 0) return 0;

    constexpr int kGrid = 48;
    const DepthPlane& depth = scene.depths[view];
    std::vector<std::pair<uint16_t, double>> samples;
    double total = 0;
    for (int row = 0; row < kGrid; ++row) {
        for (int column = 0; column < kGrid; ++column) {
            const double u = (column + 0.5) / kGrid;
            const double v = (row + 0.5) / kGrid;
            const uint16_t code =
                depth.at(static_cast<int>(u * depth.width), static_cast<int>(v * depth.height));
            if (code == info.views[view].unknown) continue;
            const double centrality = u * (1 - u) * v * (1 - v);
            total += samples.emplace_back(code, centrality * centrality).second;
        }
    }
    if (samples.empty()) return 0;

    // The mean of a band of quantiles: it moves smoothly where a median would jump between two objects.
    constexpr double kFrom = 0.45;
    constexpr double kTo = 0.75;
    std::sort(samples.begin(), samples.end());
    double passed = 0;
    double sum = 0;
    for (const auto& [code, weight] : samples) {
        sum += code * (std::clamp(passed + weight / total, kFrom, kTo) - std::clamp(passed, kFrom, kTo));
        passed += weight / total;
    }
    return info.range.disparity(sum / (kTo - kFrom));
}

double AutoConvergence::next(const Scene& scene, bool continuous) {
    if (!continuous) recent_.clear();
    if (recent_.size() == kMemoryFrames) recent_.pop_front();
    recent_.push_back(subject_disparity(scene));
    // Summing differences keeps a still scene exactly still.
    double difference = 0;
    for (const double value : recent_) difference += value - recent_.front();
    return recent_.front() + difference / static_cast<double>(recent_.size());
}

}  // namespace ff3d
