// Automatic convergence: finds the disparity to put on the screen plane.
#pragma once

#include "filters/render/row/depth_survey.h"

namespace ff3d {

// Estimates the disparity of the subject, which is near the middle and in front. Without depth it uses
// feature matches between two views, and returns 0 if there are none.
double subject_disparity(const Scene& scene, Executor& executor);

// converge=auto: follows the subject smoothly.
class AutoConvergence {
public:
    // `continuous` is false at the start, at a cut and after a seek.
    double next(const Scene& scene, bool continuous, Executor& executor) {
        return mean_.next(subject_disparity(scene, executor), continuous);
    }

private:
    RecentMean mean_;
};

}  // namespace ff3d
