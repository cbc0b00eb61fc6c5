// Post-processing of stereo matches: merges them, fills occlusions, and detects swapped eyes.
#pragma once

#include "core/statistics.h"
#include "filters/depth/guided/depth_with_confidence.h"
#include "filters/depth/stereo/matcher.h"

namespace ff3d {

inline constexpr uint16_t kUnmatched = 0;

// Merges the matches with one neighbour into `matches`, after `to_code` has converted them to codes. Where
// both neighbours give a match, the two are averaged if they are within `tolerance`. Otherwise the farther
// one is kept, since matching tends to fatten the foreground.
void enter_matches(const DepthPlane& picks, Line to_code, int tolerance, const DepthPlane& matches,
                   Executor& executor);

// The matches of a view, and those of a neighbour that it was matched with.
struct Matches {
    DepthPlane own;
    DepthPlane other;
    Line shift;             // from a code to the columns by which it lies further right in the neighbour
    uint16_t fallback = 0;  // the code of a view without any match

    // The codes in one pixel of disparity between the two.
    double pixel() const { return 1 / std::abs(shift.scale); }
    int codes_in(double pixels) const { return round_to_int(std::min(pixels * pixel(), 1.0 * kMaxCode)); }
};

// Fills the gaps, and moves edges onto those of the picture.
void complete_matches(const Matches& matches, const Guide& guide, bool thorough, DepthWithConfidence& draft,
                      Executor& executor);

// Scores whether the eyes are swapped, from -1 for no to 1 for yes, or 0 if there are too few occlusions. An
// occluded area is background, so it looks like the farther of its two neighbours. With the eyes swapped, it
// looks like the one that seems nearer.
double evidence_of_swap(const DepthPlane& left_picks, const Guide& left);

}  // namespace ff3d
