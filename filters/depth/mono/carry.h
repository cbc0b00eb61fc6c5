// Gives a frame the depth of the key frames before and after it, moved along the motion.
#pragma once

#include <span>

#include "core/motion/motion_field.h"
#include "filters/depth/guided/draft.h"

namespace ff3d {

struct CarriedKey {
    const Guide* guide;
    DepthPlane codes;           // with margins
    const MotionField* motion;  // from the frame to this key frame
    double weight;
};

class Carrier {
public:
    // Each pixel is voted on by the vectors of the cells around it, weighted by how well the colour that each
    // brings along matches. So a thing that is thinner than a cell keeps its depth, and what is hidden in one
    // key frame comes from the other. There are one or two keys, whose weights add up to 1. `scene_span` is
    // the codes from the scene's far end to its near end.
    void run(std::span<const CarriedKey> keys, const Guide& guide, int scene_span, const DepthPlane& to,
             Executor& executor);

private:
    void measure_drift(const CarriedKey& earlier, const CarriedKey& later, const Guide& guide, int scene_span,
                       Executor& executor);

    Guide half_guide_, cell_guide_;
    // For each cell, by how much its surface is nearer in the later key frame than in the earlier, around the
    // middle code.
    DepthWithConfidence drift_;
};

}  // namespace ff3d
