// Matches a pair from coarse to fine. Each size tells the next where to search, what plain surfaces probably
// do, and whether colours can be trusted.
#pragma once

#include <deque>

#include "filters/depth/stereo/matcher.h"

namespace ff3d {

class PyramidMatcher {
public:
    // Matches the pair, as Matcher::run() does.
    void run(const Guide& left, const Guide& right, SearchRange range, Executor& executor);
    const DepthPlane& picks(int side) const { return matcher_.picks(side); }

private:
    struct Side {
        std::deque<Guide> halves;
        PlaneBuffer<Hint> hints;
    };
    void make_hints(int side, const Guide& guide, SearchRange range, SearchRange finer);

    std::array<Side, 2> sides_;
    Guide straightened_;
    Matcher matcher_;
};

}  // namespace ff3d
