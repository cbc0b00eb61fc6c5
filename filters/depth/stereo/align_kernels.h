// SIMD kernels of stereo alignment: patch correlation and vertical resampling.
#pragma once

#include <array>
#include <span>

#include "core/plane.h"

namespace ff3d {

// scores[x] is the sum of the square `patch` times the samples under it, with its top left corner at column x
// of `area`. The area is as high as the patch, and both it and `scores` have margins.
void correlate_patch(const Plane<float>& area, std::span<const float> patch, float* scores);

// Catmull-Rom between rows[1] and rows[2], at `fraction` + x * `step` of the way. All rows have margins.
void interpolate_slanted(const std::array<const float*, 4>& rows, float fraction, float step, int width,
                         float* to);

namespace reference {
void correlate_patch(const Plane<float>& area, std::span<const float> patch, float* scores);
void interpolate_slanted(const std::array<const float*, 4>& rows, float fraction, float step, int width,
                         float* to);
}  // namespace reference

}  // namespace ff3d
