// The speckle filter of stereo matching.
#pragma once

#include "core/plane.h"

namespace ff3d {

// Sets to `invalid` each island of fewer than `min_area` pixels. Neighbours that differ by at most `step`
// belong to one island.
void remove_specks(const DepthPlane& map, uint16_t invalid, int step, int min_area);

}  // namespace ff3d
