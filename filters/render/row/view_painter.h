// Renders one view from one or two sources. The depth is warped forwards, and the colour is then fetched
// backwards.
#pragma once

#include <span>

#include "core/executor.h"
#include "core/picture.h"
#include "filters/render/holes/gaps.h"
#include "filters/render/row/prepared_depth.h"
#include "filters/render/row/runs.h"

namespace ff3d {

struct PaintSource {
    Picture texture;
    // Prepared depth, or else the recipe for it.
    DepthPlane depth;
    const DepthRecipe* recipe = nullptr;
    Projection projection;
};

struct PaintJob {
    std::span<const PaintSource> sources;
    int source_width = 0;
    double second_share = 0;  // up to a half; with 0 the second source only fills the first's holes
    int tolerance = 0;        // codes within which two pixels lie on one surface
    int outline = kMaxCode;   // codes by which neighbours differ at an outline
    int top = 0;              // the sources' row that is the target's first
    Gaps* gaps = nullptr;     // gets the holes, if given
};

// `depth` gets the view's depth, unless it is empty.
void paint_view(const PaintJob& job, const Picture& target, const DepthPlane& depth, Executor& executor);

// Renders only the depth of a view, into a plane with margins.
void project_depth(const PaintJob& job, const DepthPlane& target, Executor& executor);

}  // namespace ff3d
