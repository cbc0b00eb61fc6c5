// mvdoverlay's disparity=auto: just in front of whatever the overlay covers, and steadily.
#pragma once

#include <deque>
#include <optional>

#include "filters/edit/overlay.h"

namespace ff3d {

// The disparity that puts the overlay in front of what it covers in any view with depth. Nothing if it covers
// no known depth.
std::optional<double> clearing_disparity(const Scene& scene, const Overlay& overlay, double x, int y);

// Smooths that over time, and never falls behind any frame's need.
class SteadyDisparity {
public:
    // It moves forward over this many frames before it must, and waits this many before it moves back.
    static constexpr int kFramesAhead = 8;
    static constexpr int kFramesHeld = 40;

    // One for each frame. `continuous` is false at the start, at a cut and after a seek.
    void add(std::optional<double> need, bool continuous);
    // For the earliest frame that has not had its turn. Add the kFramesAhead frames after it first, if there
    // are any.
    double next();

private:
    struct Need {
        std::optional<double> disparity;
        int64_t shot;
    };
    std::deque<Need> needs_;
    size_t next_ = 0;  // in needs_
};

}  // namespace ff3d
