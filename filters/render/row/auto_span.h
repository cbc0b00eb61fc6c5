// span=auto: spreads the views as far as a pair or a display can show the scene's depth in comfort.
#pragma once

#include "filters/render/layout/framing.h"
#include "filters/render/row/depth_survey.h"

namespace ff3d {

class AutoSpan {
public:
    // The span is at most this many times the stored row. Beyond that, errors of the depth would dominate.
    static constexpr double kMostGain = 16;

    // `convergence` is the disparity that lies on the screen. `continuous` is as for RecentMean.
    double next(const Scene& scene, const Framing& framing, double convergence, bool continuous,
                Executor& executor);

private:
    RecentMean front_, back_;
};

}  // namespace ff3d
