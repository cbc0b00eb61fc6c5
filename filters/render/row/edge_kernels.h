// Kernels that ready the edges of a depth map for warping. Rows have margins, and those that are read
// repeat their edges there.
#pragma once

#include <cstdint>

#include "core/plane.h"

namespace ff3d {

inline constexpr int kMaxEdgeReach = kMargin / 2;

// The sum over a row of the squares of |row[x + lag] - row[x]| / 64, rounded down.
int64_t squared_differences(const uint16_t* row, int width, int lag);

struct Steepening {
    int radius = 1;  // about half the width of the ramps to undo
    int noise = 0;   // curvature, in codes, that is left alone

    // A sample moves by at most this many times the slope around it.
    int slope_limit() const { return 4 * radius; }
};

struct SteepeningRows {
    const uint16_t *far_above, *above, *centre, *below, *far_below;
};

// Turns the ramps of a blurry map back into steps: unsharp masking that may not pass the neighbours.
// Planes have no curvature and the sides of a sharp edge no slope, so neither changes. The result is
// continuous in the input, so noise cannot make an edge jump.
void steepen_depth_row(const SteepeningRows& rows, int width, Steepening steepening, uint16_t* to);

struct Widening {
    int columns = 0;
    int rows = 0;
    uint16_t step = 0;  // it fades in where a neighbour is nearer by one to two of these
};

// Dilates the foreground, so that the mixed pixels of its outline move with it. rows[0] is the row itself,
// and rows[-1] the one above. Code 0 becomes 1, which frees it to mark holes.
void widen_depth_row(const uint16_t* const* rows, int width, Widening widening, uint16_t* to);

namespace reference {
int64_t squared_differences(const uint16_t* row, int width, int lag);
void steepen_depth_row(const SteepeningRows& rows, int width, Steepening steepening, uint16_t* to);
void widen_depth_row(const uint16_t* const* rows, int width, Widening widening, uint16_t* to);
}  // namespace reference

}  // namespace ff3d
