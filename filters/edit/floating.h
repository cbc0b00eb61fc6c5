// mvdoverlay's disparity=auto, which keeps the overlay just in front of whatever it covers.
#pragma once

#include <deque>
#include <optional>

#include "filters/edit/overlay.h"

namespace ff3d {

// Returns the disparity that puts the overlay in front of what it covers in any view with depth, or nothing
// if it covers no known depth.
std::optional<double> clearing_disparity(const Scene& scene, const Overlay& overlay, double x, int y);

// Smooths that disparity over time. The result is never less than what a frame needs.
class SteadyDisparity {
public:
    // It moves forward over this many frames before it must, and waits this many before it moves back.
    static constexpr int kFramesAhead = 8;
    static constexpr int kFramesHeld = 40;

    // Adds a frame's clearing_disparity(). `continuous` is false at the start, at a cut and after a seek.
    void add(std::optional<double> need, bool continuous);
    // Returns the smoothed disparity of the oldest frame that has not had one. First add the kFramesAhead
    // frames after it, if there are any.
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
