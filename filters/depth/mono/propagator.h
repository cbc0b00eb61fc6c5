// Propagates depth from the key frames before and after a frame to that frame, by motion compensation.
#pragma once

#include <span>

#include "core/motion/motion_field.h"
#include "filters/depth/guided/depth_with_confidence.h"

namespace ff3d {

struct KeyFrameDepth {
    const Guide* guide;
    DepthPlane codes;           // with margins
    const MotionField* motion;  // from the frame to this key frame
    double weight;
};

class DepthPropagator {
public:
    // Each pixel tries the vectors of the cells around it, and weights them by how well the colour that each
    // one fetches matches its own. So an object that is thinner than a cell keeps its depth, and what is
    // occluded in one key frame comes from the other. There are one or two keys, whose weights add up to 1.
    // `scene_span` is the number of codes from the scene's far end to its near end.
    void run(std::span<const KeyFrameDepth> keys, const Guide& guide, int scene_span, const DepthPlane& to,
             Executor& executor);

private:
    void measure_drift(const KeyFrameDepth& earlier, const KeyFrameDepth& later, const Guide& guide,
                       int scene_span, Executor& executor);

    Guide half_guide_, cell_guide_;
    // For each cell, by how much its surface is nearer in the later key frame than in the earlier, around the
    // middle code.
    DepthWithConfidence drift_;
};

}  // namespace ff3d
