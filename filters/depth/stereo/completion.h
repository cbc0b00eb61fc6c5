// From matches with gaps to a whole depth map.
#pragma once

#include "core/statistics.h"
#include "filters/depth/guided/draft.h"
#include "filters/depth/stereo/matcher.h"

namespace ff3d {

inline constexpr uint16_t kUnmatched = 0;

// Enters one neighbour's matches, which `to_code` turns into codes. Where both neighbours have one, they are
// averaged if within `tolerance`; else the farther holds, since matching tends to fatten the foreground.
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

// What an occlusion hides is background, so it looks like the farther of its two neighbours. With the eyes
// swapped it looks like the one that seems nearer. Returns the share of occlusions, from -1 to 1, that
// speak for a swap; 0 if there are too few.
double evidence_of_swap(const DepthPlane& left_picks, const Guide& left);

}  // namespace ff3d
