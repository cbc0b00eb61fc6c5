#pragma once

#include "filters/depth/guided/draft.h"

namespace ff3d {

// Enlarges a draft. Each pixel is voted on by the 4x4 samples around it, each of which extends its own slope.
// `small` is the guide at the draft's size, and `large` that at the size of `to`, which has margins.
void upsample_guided(const Draft& draft, const Guide& small, const Guide& large, int tolerance,
                     const DepthPlane& to, Executor& executor);

}  // namespace ff3d
