// Halves and doubles the sampling rate with one half-band filter, which passes what lies below a quarter
// cycle per pixel.
#pragma once

#include <array>
#include <cstddef>

namespace ff3d::hologram {

// A value half way between two samples is made from this many on each side.
inline constexpr int kHalfBandReach = 6;
// From the nearest on: a sinc under a Kaiser window with beta 3. Both sides add up to 1.
inline constexpr std::array<float, kHalfBandReach> kHalfBand{0.63780265F,  -0.19855118F, 0.10344140F,
                                                             -0.05902105F, 0.03301668F,  -0.01668851F};

using HalfBandRows = std::array<const float*, 2 * kHalfBandReach>;
// Returns the rows around the gap between `at` and `at + stride`.
HalfBandRows rows_around(const float* at, ptrdiff_t stride);

// Interpolates half way between the two middle rows. With `centre` it writes the mean of that row and the
// interpolation, which is the low-pass filter. These functions round `count` up to 16, so rows need margins.
void half_band(const HalfBandRows& rows, const float* centre, int count, float* out);
// `count` is the length of `even` and of `odd`.
void split_row(const float* row, int count, float* even, float* odd);
void join_rows(const float* even, const float* odd, int count, float* row);

namespace reference {
void half_band(const HalfBandRows& rows, const float* centre, int count, float* out);
}  // namespace reference

}  // namespace ff3d::hologram
