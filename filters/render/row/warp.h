// Kernels that move rows of depth to another viewpoint. All rows have margins.
#pragma once

#include <cstdint>

#include "filters/render/holes/row_fill.h"
#include "filters/render/row/runs.h"

namespace ff3d {

// Neighbours that land with a wider gap than this between them count as torn apart.
inline constexpr int kMaxGap = 2;

// Forward warping with a z-buffer: moves each code by its shift, rounded down. A pixel that is torn from both
// neighbours is the remnant of a blurred edge, and is dropped. `runs` is scratch.
void warp_depth_row(const uint16_t* source, int source_width, const FixedProjection& projection, Runs& runs,
                    uint16_t* target, int target_width);

// Closes the cracks of a warped row, which are one pixel wide, and hides what showed through them.
void close_cracks(const uint16_t* warped, int width, uint16_t* closed);

// Shares run from 0, all of the first source, to kWholeShare, all of the second.
inline constexpr int16_t kWholeShare = INT16_MAX;

struct Blending {
    uint16_t tolerance = 0;  // codes within which both sources show the same surface
    // The second source's share where it shows the same surface as the first, a nearer one, and a farther
    // one.
    int16_t same = 0;
    int16_t nearer = 0;
    int16_t farther = 0;
};

// Decides each pixel's share, and takes its depth from the source that gives more.
void blend_depth_rows(const uint16_t* first, const uint16_t* second, const Blending& blending, int width,
                      int16_t* shares, uint16_t* codes);

// to[x] = from[2 * x]
void halve_row(const uint16_t* from, int to_width, uint16_t* to);

namespace reference {
void warp_depth_row(const uint16_t* source, int source_width, const FixedProjection& projection,
                    uint16_t* target, int target_width);
void close_cracks(const uint16_t* warped, int width, uint16_t* closed);
void blend_depth_rows(const uint16_t* first, const uint16_t* second, const Blending& blending, int width,
                      int16_t* shares, uint16_t* codes);
void halve_row(const uint16_t* from, int to_width, uint16_t* to);
}  // namespace reference

}  // namespace ff3d
