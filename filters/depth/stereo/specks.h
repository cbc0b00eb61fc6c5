// The speckle filter of stereo matching.
#pragma once

#include "core/plane.h"

namespace ff3d {

// Sets each connected region of fewer than `min_area` pixels to `invalid`. Neighbours are connected if they
// differ by at most `step`.
void remove_specks(const DepthPlane& map, uint16_t invalid, int step, int min_area);

}  // namespace ff3d
