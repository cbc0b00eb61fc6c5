#include <algorithm>

#include "formats/jpeg3d/window_kernels.h"

namespace ff3d::jpeg3d::reference {
namespace {

int weighted_sample(const Window& window, int x, int y) {
    const uint8_t* at = window.samples + y * window.stride + x;
    const int sample =
        (at[0] * (4 - window.quarters_down) + at[window.stride] * window.quarters_down + 2) >> 2;
    return sample * (*window.across)[x] * (*window.down)[y];
}

}  // namespace

void add_window(const Window& window, int sign, int32_t* sums, ptrdiff_t stride) {
    for (int y = 0; y < window.rows; ++y) {
        for (int x = 0; x < kWindowSide; ++x) sums[y * stride + x] += sign * weighted_sample(window, x, y);
    }
}

Moments measure_window(const Window& window, const int32_t* wanted, ptrdiff_t stride) {
    Moments moments{};
    for (int y = 0; y < kWindowSide; ++y) {
        for (int x = 0; x < kWindowSide; ++x) {
            const int error = (wanted[y * stride + x] - weighted_sample(window, x, y)) >> 6;
            moments.sums[y / 8 * 2 + x / 8] += error;
            moments.squares[y / 8 * 2 + x / 8] += error * error;
        }
    }
    return moments;
}

void filter_row(const FilterRows& rows, const Filter& filter, int width, uint8_t* to) {
    for (int x = 0; x < width; ++x) {
        int sum = 64 * filter[kFilterTaps] + 512;
        for (int tap = 0; tap < kFilterTaps; ++tap) sum += filter[tap] * filter_term(rows, x, tap);
        to[x] = std::clamp(sum >> 10, 0, 255);
    }
}

}  // namespace ff3d::jpeg3d::reference
