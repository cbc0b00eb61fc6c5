#pragma once

#include <deque>

#include "core/scene.h"

namespace ff3d {

// The disparity of what a viewer most likely looks at: near the middle, and in front. 0 without depth.
double subject_disparity(const Scene& scene);

// converge=auto: follows the subject smoothly.
class AutoConvergence {
public:
    static constexpr int kMemoryFrames = 24;

    // `continuous` is false at the start, at a cut and after a seek.
    double next(const Scene& scene, bool continuous);

private:
    std::deque<double> recent_;
};

}  // namespace ff3d
