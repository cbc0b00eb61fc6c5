// What converge=auto and span=auto share: a quick look at a scene's depth, and a steady hand.
#pragma once

#include <deque>

#include "filters/depth/stereo/landmarks.h"

namespace ff3d {

// A few thousand points of the depth map, or without one, the landmarks that two views share. May be empty.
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
