#include <bit>
#include <cstdlib>

#include "filters/depth/stereo/sgm_kernels.h"

namespace ff3d::reference {

void census_row(const uint16_t* const* rows, int width, const std::array<uint8_t*, kCensusBytes>& bytes) {
    for (int x = 0; x < width; ++x) {
        for (int byte = 0; byte < kCensusBytes; ++byte) {
            int bits = 0;
            for (int index = 4 * byte; index < 4 * byte + 4; ++index) {
                const auto [across, down] = kCensusOffsets[index];
                bits = bits << 2 | (rows[down][x + across] > rows[0][x] ? 2 : 0) |
                       (rows[-down][x - across] > rows[0][x] ? 1 : 0);
            }
            bytes[byte][x] = bits;
        }
    }
}

void cost_row(const CostRow& row, CostLimits limits, uint8_t* costs) {
    for (int x = 0; x < row.width; ++x) {
        for (int d = 0; d < row.disparities; ++d) {
            const int other = row.first - x + d;
            int cost = d >= row.used ? kExcludedCost : limits.outside;
            if (d < row.used && other >= 0 && other < row.width) {
                const auto apart = [&](int feature) {
                    return std::abs(row.own[feature][x] - row.mirrored[feature][other]);
                };
                cost = std::min<int>(
                    (apart(kCensusBytes) + 1) / 2 + apart(kCensusBytes + 1) + apart(kCensusBytes + 2),
                    limits.colour);
                cost += std::min<int>(apart(kCensusBytes + 3), limits.gradient);
                for (int byte = 0; byte < kCensusBytes; ++byte)
                    cost +=
                        std::popcount(static_cast<unsigned>(row.own[byte][x] ^ row.mirrored[byte][other]));
            }
            if (d < row.used) cost += std::min<int>(hint_cost(d - row.hints[x].index), row.hints[x].strength);
            costs[ptrdiff_t{x} * row.disparities + d] = cost;
        }
    }
}

void follow_paths(const PathStep& step, uint16_t* sums) {
    for (int count = 0; count < step.width; ++count) {
        const int x = step.direction > 0 ? count : step.width - 1 - count;
        const ptrdiff_t at = ptrdiff_t{x} * step.disparities;
        const int begin = step.hints[x].begin(), end = step.hints[x].end(step.used);
        for (int path = 0; path < 4; ++path) {
            const uint8_t* before =
                path == 0 ? step.after[0]->at(x - step.direction) : step.before[path - 1]->at(x + path - 2);
            uint8_t* after = step.after[path]->at(x);
            const int least = before[PathRow::kLeast];
            std::fill_n(after, step.used, 255);
            for (int d = begin; d < end; ++d) {
                const int stepped = std::min(before[d - 1], before[d + 1]) + step.step_penalty;
                after[d] = step.costs[at + d] +
                           std::min<int>({before[d], stepped, least + step.jump_penalties[path][x]}) - least;
            }
            after[PathRow::kLeast] = *std::min_element(after, after + step.used);
        }
        for (int d = begin; d < end; ++d) {
            const auto pair = [&](int path) {
                return (step.after[path]->at(x)[d] + step.after[path + 1]->at(x)[d] + 1) / 2;
            };
            const int mean = (pair(0) + pair(2) + 1) / 2;
            if (sums == nullptr) {
                step.means[at + d] = mean;
            } else {
                sums[at + d] = step.means[at + d] + mean;
            }
        }
    }
}

void pick_row(const uint16_t* sums, const Hint* hints, int width, int disparities, int used, int uniqueness,
              uint16_t* picks) {
    for (int x = 0; x < width; ++x, sums += disparities) {
        const int begin = hints[x].begin(), end = hints[x].end(used);
        const int best = static_cast<int>(std::min_element(sums + begin, sums + end) - sums);
        picks[x] = subpixel_pick(sums, best, begin, end);
        for (int d = begin; d < end; ++d) {
            if (std::abs(d - best) > 2 && sums[d] < sums[best] + (sums[best] * uniqueness >> 8))
                picks[x] = kNoMatch;
        }
    }
}

}  // namespace ff3d::reference
