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

std::optional<Line> fit_line(std::span<const std::array<double, 2>> pairs) {
    constexpr int kRounds = 8;
    constexpr size_t kFewestPairs = 8;
    constexpr double kLeastCorrelation = 0.7;
    Line line;
    double limit = std::numeric_limits<double>::infinity(), correlation = 0;
    std::vector<double> errors(pairs.size());
    for (int round = 0; round < kRounds && pairs.size() >= kFewestPairs; ++round) {
        double count = 0, x = 0, y = 0, xx = 0, yy = 0, xy = 0;
        for (const auto [u, v] : pairs) {
            if (std::abs(line(u) - v) > limit) continue;
            count += 1, x += u, y += v, xx += u * u, yy += v * v, xy += u * v;
        }
        const double spread = xx - x * x / count, shared = xy - x * y / count;
        // What is left may be one flat wall, and then the last line stands.
        if (!(spread > 1e-6 * xx)) break;
        line.scale = shared / spread;
        line.offset = (y - line.scale * x) / count;
        correlation = std::abs(shared) / std::sqrt(spread * (yy - y * y / count) + 1e-30);
        std::ranges::transform(pairs, errors.begin(),
                               [&](const auto& pair) { return std::abs(line(pair[0]) - pair[1]); });
        limit = 2 * quantile(errors, 0.7) + 1e-9;
    }
    return correlation >= kLeastCorrelation ? std::optional(line) : std::nullopt;
}

}  // namespace ff3d
