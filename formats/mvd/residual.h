// Computes the global mode's residuals, and reconstructs the other views from them.
#pragma once

#include "formats/mvd/description.h"
#include "formats/mvd/prediction.h"

namespace ff3d::mvd {

// The part of a residual track's picture that belongs to the `slot`th of its views.
Picture residual_part(const Description& description, const Picture& track, int slot);

void subtract_prediction(const Predictor& predictor, Residual kind, int view, const Picture& original,
                         const Picture& residual);
// `depth` may be empty; see Predictor::predict().
void add_prediction(const Predictor& predictor, Residual kind, int view, const Picture& residual,
                    const Picture& result, const DepthPlane& depth);

// Downscales the fused map for the half-size track. The format does not prescribe how. With `grows`, objects
// are first dilated by a pixel, so that their outlines move with them in the prediction.
void shrink_depth(const DepthPlane& fused, const DepthPlane& half, bool grows = true);

}  // namespace ff3d::mvd
