// Semi-global matching of a rectified pair, for both of its views.
#pragma once

#include <array>
#include <vector>

#include "core/guide.h"
#include "filters/depth/stereo/sgm_kernels.h"

namespace ff3d {

// Whole disparities from `min` to `max`: a point at x in the left view is at x - disparity in the right.
struct SearchRange {
    int min = 0;
    int max = 0;

    int count() const { return max - min + 1; }
    double disparity(uint16_t pick) const { return min + 1.0 * pick / (1 << kSubpixelBits); }
};

// The priors from the next coarser level of the pyramid.
struct Guidance {
    // By side, at half the size; empty to search all of the range.
    std::array<Plane<Hint>, 2> hints{};
    // From 0 to 1: how far a point has the same colour in both views.
    double colour_trust = 0;
};

class Matcher {
public:
    // Matches the pair. Afterwards picks(0) and picks(1) hold the disparities of the left and the right view.
    // They have kNoMatch where the left-right check or the speckle filter has rejected a match.
    void run(const Guide& left, const Guide& right, SearchRange range, const Guidance& guidance,
             Executor& executor);
    const DepthPlane& picks(int side) const { return checked_[side].plane(); }

private:
    struct Workspace {
        Storage<uint8_t> costs;
        Storage<uint8_t> means;
        Storage<uint16_t> sums;
    };
    void describe(int side, const Guide& guide, Executor& executor);
    void match_band(int side, const Guide& guide, SearchRange range, const Guidance& guidance, int begin,
                    int end, Workspace& workspace) const;
    void cross_check(SearchRange range, Executor& executor);

    // By side: the features as they are, and with their rows reversed.
    std::array<std::array<PlaneBuffer<uint8_t>, kFeatures>, 2> features_, mirrored_;
    std::array<PlaneBuffer<uint16_t>, 2> raw_, checked_;
    std::vector<Workspace> workspaces_;
};

}  // namespace ff3d
