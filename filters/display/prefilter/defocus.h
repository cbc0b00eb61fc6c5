// Depth-dependent horizontal blur: rayprefilter's fast method.
#pragma once

#include "core/executor.h"
#include "filters/display/prefilter/defocus_kernels.h"
#include "filters/display/prefilter/light.h"

namespace ff3d {

// Blurs a view along its rows, in place, as the mean of the views around it would: each pixel spreads over a
// Gaussian whose width follows its depth. Near things spread over far ones, and never the other way round.
// `depth` has margins.
void defocus_view(const Picture& view, const DepthPlane& depth, Defocus defocus, const Light& light,
                  Executor& executor);

}  // namespace ff3d
