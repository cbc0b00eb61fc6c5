#include "filters/render/row/convergence.h"

#include <algorithm>
#include <vector>

namespace ff3d {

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

}  // namespace ff3d
