// The encoder's choice of vectors and filters. Neither is part of the format.
#pragma once

#include "formats/jpeg3d/prediction.h"

namespace ff3d::jpeg3d {

// The left view's depth, from which the search takes its first guesses. The map may be empty.
struct DepthHint {
    DepthPlane map;
    DisparityRange shift;  // in pixels to the left
};

// Finds the vectors that leave the fewest bits in all, for a residual that is coded down to `squared_error`.
VectorField search_vectors(const Plane<uint8_t>& left, const Reference& reference, const Plane<uint8_t>& view,
                           const DepthHint& hint, double squared_error, Executor& executor);

// The filter that brings `blend` closest to `view`. It evens out exposure and sharpness, and smooths JPEG's
// noise.
Filter fit_filter(const Plane<uint8_t>& blend, const Plane<uint8_t>& view);

}  // namespace ff3d::jpeg3d
