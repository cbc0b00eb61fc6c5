// Kernels that move rows between pictures and float scratch. They touch nothing past a row's end.
#pragma once

#include <algorithm>
#include <cstdint>
#include <span>

#include "core/picture.h"

namespace ff3d {

// Clamps to [0, peak] and rounds halves up, as every kernel does.
inline int round_clamped(float value, float peak) {
    return static_cast<int>(std::clamp(value, 0.0F, peak) + 0.5F);  // NOLINT(bugprone-incorrect-roundings)
}

// Converts row y to floats.
void load_row(const SamplePlane& plane, int y, float* row);
// Converts floats to row y. It rounds, and clamps to the plane's bit depth.
void store_row(const float* row, const SamplePlane& plane, int y);
// Filters vertically: writes the weighted sum of the rows from `first` on.
void weigh_rows(const SamplePlane& plane, int first, std::span<const float> weights, float* row);
// sum += weight * row
void add_scaled_row(const float* row, float weight, int width, float* sum);
// Filters along a row: out[x] is the sum of weights[x * taps + k] * row[first[x] + k].
// `taps` and `width` are multiples of 4.
void convolve_row(const float* row, const int32_t* first, const float* weights, int taps, int width,
                  float* out);

namespace reference {
void load_row(const SamplePlane& plane, int y, float* row);
void store_row(const float* row, const SamplePlane& plane, int y);
void weigh_rows(const SamplePlane& plane, int first, std::span<const float> weights, float* row);
void add_scaled_row(const float* row, float weight, int width, float* sum);
void convolve_row(const float* row, const int32_t* first, const float* weights, int taps, int width,
                  float* out);
}  // namespace reference

}  // namespace ff3d
