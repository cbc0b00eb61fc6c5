#include "core/statistics.h"

#include <algorithm>
#include <cmath>
#include <limits>

namespace ff3d {

double quantile(std::vector<double>& values, double share) {
    if (values.empty()) return 0;
    const auto found = values.begin() + std::lround(share * static_cast<double>(values.size() - 1));
    std::nth_element(values.begin(), found, values.end());
    return *found;
}

Line match_scale(std::span<const std::array<double, 2>> pairs) {
    constexpr int kRounds = 4;
    Line line;
    double limit = std::numeric_limits<double>::infinity();
    std::vector<double> errors(pairs.size());
    for (int round = 0; round < kRounds && !pairs.empty(); ++round) {
        std::array<double, 2> sums{}, squares{};
        double count = 0;
        for (const auto& pair : pairs) {
            if (std::abs(line(pair[0]) - pair[1]) > limit) continue;
            count += 1;
            for (const int side : {0, 1}) {
                sums[side] += pair[side];
                squares[side] += pair[side] * pair[side];
            }
        }
        // Adding what is left unexplained to both pulls the scale of a flat set towards 1.
        const auto variance = [&](int side) {
            return std::max(squares[side] / count - std::pow(sums[side] / count, 2), 0.0) +
                   (round > 0 ? limit * limit / 4 : 0) + 1e-6;
        };
        line.scale = std::clamp(std::sqrt(variance(1) / variance(0)), 0.25, 4.0);
        line.offset = (sums[1] - line.scale * sums[0]) / count;
        std::transform(pairs.begin(), pairs.end(), errors.begin(),
                       [&](const auto& pair) { return std::abs(line(pair[0]) - pair[1]); });
        limit = 3 * quantile(errors, 0.5) + 1e-9;
    }
    return line;
}

}  // namespace ff3d
