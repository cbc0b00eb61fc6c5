// Plans how vulkan/shaders/lines.glsl fits the rows or columns of a field into a GPU's shared memory.
#pragma once

#include "core/geometry.h"
#include "filters/hologram/fft.h"

namespace ff3d::hologram {

enum class Direction : int32_t { kNone, kForward, kInverse };

// The shader's structure Lines, which explains the fields.
struct LinePass {
    int32_t count = 0, points = 0, table = 0, first = 0;
    int32_t piece = 0, stride = 1, pieces_in_group = 1;
    uint32_t radices = 0;
    Direction before = Direction::kNone;
    int32_t changes = 0;
    Direction after = Direction::kNone;

    Size groups() const;
};

// The dispatches that transform lines in the direction `before`, change their points, and transform them in
// the direction `after`. That is one, or up to three if a line has more than `shared_points`. The caller
// fills in `count`, `table` and `first`.
std::vector<LinePass> plan_line_passes(const FftPlan& plan, bool along_rows, int shared_points,
                                       Direction before, Direction after);

}  // namespace ff3d::hologram
