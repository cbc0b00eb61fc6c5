// The inner loops of JPEG3D's prediction. All but measure_window() are part of the format.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

namespace ff3d::jpeg3d {

inline constexpr int kWindowSide = 16;
using WindowWeights = std::array<int32_t, kWindowSide>;

// The samples that one vector fetches, with weights that fade towards its neighbours' places.
struct Window {
    const uint8_t* samples;
    ptrdiff_t stride;
    int quarters_down;  // how much of the next row is mixed in
    int rows;
    const WindowWeights* across;
    const WindowWeights* down;
};

// Adds `sign` times the weighted samples to all 16 columns of `sums`.
void add_window(const Window& window, int sign, int32_t* sums, ptrdiff_t stride);

// For each quarter of a full window, the sum and the sum of squares of (wanted - weighted samples) / 64.
struct Moments {
    std::array<int32_t, 4> sums;
    std::array<int32_t, 4> squares;

    bool operator==(const Moments&) const = default;
};
Moments measure_window(const Window& window, const int32_t* wanted, ptrdiff_t stride);

// A 5x5 filter that is the same when turned by half a turn: its first 13 taps row by row, in 1/1024, and an
// offset in 1/16.
inline constexpr int kFilterTaps = 13;
using Filter = std::array<int16_t, kFilterTaps + 1>;
using FilterRows = std::array<const uint8_t*, 5>;

// The samples that a tap weighs.
inline int filter_term(const FilterRows& rows, int x, int tap) {
    const int sample = rows[tap / 5][x + tap % 5 - 2];
    return tap == kFilterTaps - 1 ? sample : sample + rows[4 - tap / 5][x + 2 - tap % 5];
}
// All rows have margins.
void filter_row(const FilterRows& rows, const Filter& filter, int width, uint8_t* to);

namespace reference {
void add_window(const Window& window, int sign, int32_t* sums, ptrdiff_t stride);
Moments measure_window(const Window& window, const int32_t* wanted, ptrdiff_t stride);
void filter_row(const FilterRows& rows, const Filter& filter, int width, uint8_t* to);
}  // namespace reference

}  // namespace ff3d::jpeg3d
