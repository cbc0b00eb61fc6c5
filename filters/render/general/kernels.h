// The inner loops of the general renderer. Depth is an inverse distance, and negative where there is none.
// All rows have margins.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

#include "core/camera.h"

namespace ff3d::rig {

inline constexpr float kNoDepth = -1;

// A Reprojection as a 3x4 matrix, which multiplies (x, y, 1, depth).
using Mapping = std::array<std::array<float, 4>, 3>;
// Depth is in units of 1 / `scale`. `shift_x` and `shift_y` are for subsampled chroma, on both sides.
Mapping make_mapping(const Camera& from, const Camera& to, double scale, int shift_x = 0, int shift_y = 0);

// Three adjacent rows: above, centre and below.
using Rows = std::array<const float*, 3>;

// For each pixel of a source row, the rectangle that it covers in the target, ends included, and its depth
// there. A rectangle may lie outside the target.
struct Footprints {
    int32_t *left, *right, *top, *bottom;
    float* depth;
};
// A footprint stretches to its neighbours' while they are at most this many pixels away, so that surfaces do
// not crack.
inline constexpr float kMostStretch = 1.8F;
// A point whose footprint would be larger than this counts as behind the camera.
inline constexpr float kLargestFootprint = 48;
// A pixel that is torn from a nearer and a farther neighbour is the remnant of a blurred edge, and has no
// footprint.
void find_footprints(const Mapping& mapping, const Rows& rows, int y, int width, const Footprints& out);

// A plane with a border of kBorder repeated samples, and a few more bytes that may be read.
inline constexpr int kBorder = 3;
struct Texture {
    const uint8_t* corner;
    ptrdiff_t stride;  // in bytes
    int width, height;
    bool deep;
};

// Computes a source's blending weights, and adds them to `total`. It has `weight` where its depth is within
// `tolerance` of the nearest, and 0 elsewhere.
void weigh_source(const float* depth, float weight, const float* nearest, float tolerance, int width,
                  float* weights, float* total);

// The parameter of Keys's cubic interpolation. It is sharper than Catmull-Rom's -0.5, as a camera's picture
// is smooth from pixel to pixel.
inline constexpr float kSharpness = -0.6F;
// Adds to `sum` the weighted colour of each target pixel, fetched from where its depth puts it in the source.
void add_colour(const Mapping& back, const Texture& texture, const float* depth, const float* weights, int y,
                int width, float* sum);

// Antialiases outlines, which land on whole pixels. Each pixel is mixed with those of its neighbours that lie
// across a step in depth of more than `outline`.
inline constexpr float kSoftening = 0.18F;
void soften_outlines(const Rows& colours, const Rows& depths, float outline, int width, float* to);

namespace reference {
void soften_outlines(const Rows& colours, const Rows& depths, float outline, int width, float* to);
void find_footprints(const Mapping& mapping, const Rows& rows, int y, int width, const Footprints& out);
void weigh_source(const float* depth, float weight, const float* nearest, float tolerance, int width,
                  float* weights, float* total);
void add_colour(const Mapping& back, const Texture& texture, const float* depth, const float* weights, int y,
                int width, float* sum);
}  // namespace reference

}  // namespace ff3d::rig
