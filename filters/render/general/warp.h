// Forward warping of depth between calibrated cameras.
#pragma once

#include "core/executor.h"
#include "core/plane.h"
#include "filters/render/general/kernels.h"

namespace ff3d::rig {

// Moves a depth map into another camera, where the nearest surface wins and what none covers is kNoDepth.
// `values` say what its codes stand for. Both planes have margins.
void warp_depth(const DepthPlane& map, const DisparityRange& values, const Mapping& mapping,
                const Plane<float>& to, Executor& executor);

}  // namespace ff3d::rig
