#pragma once

#include <deque>

#include "core/scene.h"

namespace ff3d {

// The disparity of what a viewer most likely looks at: near the middle, and in front. Without depth it
// goes by landmarks in two views; 0 if there are none.
double subject_disparity(const Scene& scene, Executor& executor);

// converge=auto: follows the subject smoothly.
class AutoConvergence {
public:
    static constexpr int kMemoryFrames = 24;

    // `continuous` is false at the start, at a cut and after a seek.
    double next(const Scene& scene, bool continuous, Executor& executor);

private:
    std::deque<double> recent_;
};

}  // namespace ff3d
