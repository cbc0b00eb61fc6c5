#include <algorithm>

#include "formats/mvd/prediction_kernels.h"

namespace ff3d::mvd::reference {

void shift_runs(const uint16_t* source, int width, std::span<const ShiftRun> runs, int peak,
                uint16_t* target) {
    for (const ShiftRun& run : runs) {
        for (int x = run.begin; x < run.end; ++x) {
            int sum = 16;
            for (int tap = 0; tap < 6; ++tap)
                sum += kQuarterTaps[run.shift & 3][tap] *
                       source[std::clamp(x + (run.shift >> 2) + tap - 2, 0, width - 1)];
            target[x] = std::clamp(sum >> 5, 0, peak);
        }
    }
}

void snap_depth_row(const std::array<const uint16_t*, 3>& rows, int width, uint16_t threshold, uint16_t* to) {
    for (int x = 0; x < width; ++x) {
        const int centre = rows[1][x];
        int low = centre;
        int high = centre;
        for (int index = 0; index < 9; ++index) {
            low = std::min<int>(low, rows[index / 3][x + index % 3 - 1]);
            high = std::max<int>(high, rows[index / 3][x + index % 3 - 1]);
        }
        to[x] = high - low <= threshold ? centre : centre - low < high - centre ? low : high;
    }
}

void add_differences(const uint16_t* residual, int width, int bits, uint16_t* row) {
    for (int x = 0; x < width; ++x)
        row[x] = std::clamp(row[x] + difference_of(residual[x], bits), 0, (1 << bits) - 1);
}

}  // namespace ff3d::mvd::reference
