// Estimates the disparity range to search.
#pragma once

#include <deque>

#include "filters/depth/stereo/matcher.h"

namespace ff3d {

// Finds the disparities that a pair holds, and keeps the answer steady over time.
class RangeFinder {
public:
    static constexpr size_t kMemoryFrames = 24;

    void forget() { recent_.clear(); }
    // Returns the range in pixels of a view `width` wide, with a safety margin.
    DisparityRange next(const Guide& left, const Guide& right, int width, Executor& executor);

private:
    std::array<Guide, 2> small_;
    Matcher matcher_;
    std::deque<DisparityRange> recent_;
};

}  // namespace ff3d
