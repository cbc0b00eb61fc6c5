// Removes the vertical disparity that lens distortion leaves in a pair. It is about a pixel, which no viewer
// notices, but which spoils matching.
#pragma once

#include "filters/depth/stereo/matcher.h"

namespace ff3d {

// Writes the right view with its rows moved onto those of the left, unless they lie there already; returns
// whether it did. `half_picks` are the left view's matches at half the size.
bool straighten_rows(const Guide& left, const Guide& right, const DepthPlane& half_picks,
                     SearchRange half_range, Guide& straightened, Executor& executor);

}  // namespace ff3d
