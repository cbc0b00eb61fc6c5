// Helpers of converge=auto and span=auto: sparse sampling of a scene's depth, and a moving average.
#pragma once

#include <deque>

#include "filters/depth/stereo/landmarks.h"

namespace ff3d {

// Returns a few thousand points of the depth map. Without a map it returns the feature matches of two views,
// which may be none.
std::vector<SparseDisparity> sample_disparities(const Scene& scene, Executor& executor);

class RecentMean {
public:
    static constexpr int kMemoryFrames = 24;

    // `continuous` is false at the start, at a cut and after a seek.
    double next(double value, bool continuous);

private:
    std::deque<double> recent_;
};

}  // namespace ff3d
