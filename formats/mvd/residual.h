// What the global mode's residual tracks hold, and how side views come back from it.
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

// The encoder's way from the fused map, at the view's size, to the half-size track. The format leaves it
// open. With `grows`, objects first grow by a pixel, so that in a prediction their outlines travel with them.
void shrink_depth(const DepthPlane& fused, const DepthPlane& half, bool grows = true);

}  // namespace ff3d::mvd
