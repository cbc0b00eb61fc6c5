#include <cstdlib>

#include "core/rows.h"
#include "filters/depth/guided/steady_kernels.h"

namespace ff3d::reference {

void smooth_surface_row(const uint16_t* row, std::span<const OppositeRows> pairs, int tolerance, int width,
                        uint16_t* to) {
    for (int x = 0; x < width; ++x) {
        int sum = row[x];
        int count = 1;
        for (const auto [first, second] : pairs) {
            if (std::abs(first[x] + second[x] - 2 * row[x]) > 2 * tolerance ||
                std::abs(first[x] - second[x]) > kMaxPairSpread * tolerance)
                continue;
            sum += first[x] + second[x];
            count += 2;
        }
        to[x] = round_clamped(static_cast<float>(sum) / static_cast<float>(count), kMaxCode);
    }
}

void steady_row(std::span<const TimedRow> rows, const uint8_t* ages, float tolerance, int width,
                uint16_t* to) {
    const int count = static_cast<int>(rows.size());
    for (int x = 0; x < width; ++x) {
        std::array<float, kMaxPastFrames + 1> values{};
        for (int age = 0; age < count; ++age) {
            const TimedRow& row = rows[age <= ages[x] ? age : 0];
            values[age] = static_cast<float>(row.codes[x]) * row.scale + row.offset;
        }
        std::array sorted = values;
        std::nth_element(sorted.begin(), sorted.begin() + count / 2, sorted.begin() + count);
        float sum = 0;
        float agreeing = 0;
        for (int age = 0; age < count && age <= ages[x]; ++age) {
            if (std::abs(values[age] - sorted[count / 2]) > tolerance) continue;
            sum += values[age];
            agreeing += 1;
        }
        to[x] = round_clamped(sum / agreeing, kMaxCode);
    }
}

void update_ages(const std::array<const uint8_t*, 3>& now, const std::array<const uint8_t*, 3>& before,
                 int threshold, int width, uint8_t* ages) {
    for (int x = 0; x < width; ++x) {
        bool changed = false;
        for (const int centre : {x - 2, x, x + 2}) {
            int change = 0;
            for (int index = 0; index < 9; ++index)
                change += now[index / 3][centre + index % 3 - 1] - before[index / 3][centre + index % 3 - 1];
            changed = changed || std::abs(change) > threshold;
        }
        ages[x] = changed ? 0 : std::min(ages[x] + 1, kMaxPastFrames);
    }
}

}  // namespace ff3d::reference
