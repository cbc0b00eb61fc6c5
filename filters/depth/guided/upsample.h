// Edge-aware upsampling of depth.
#pragma once

#include "filters/depth/guided/depth_with_confidence.h"

namespace ff3d {

// Enlarges depth so that its edges lie on those of the picture.
class GuidedUpsampler {
public:
    // Where the small map is planar within `tolerance`, it is interpolated. Elsewhere each pixel takes the
    // colour-weighted median of the 4x4 samples around it, each extrapolated along its own slope. `small` is
    // the picture's guide at the small map's size. `to` has the picture's size, and needs no margins.
    void run(const DepthWithConfidence& draft, const Guide& small, const Picture& picture, int tolerance,
             const DepthPlane& to, Executor& executor);

private:
    PlaneBuffer<uint16_t> widened_;
    PlaneBuffer<uint8_t> rough_blocks_;
};

}  // namespace ff3d
