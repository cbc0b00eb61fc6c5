// Detects cuts and seeks, at which temporal filters must reset.
#pragma once

#include <optional>

#include "core/thumbnail.h"

namespace ff3d {

enum class Transition {
    kNone,
    kCut,   // the picture changes a lot
    kJump,  // the start, a seek, or a change of size or format
};

// Tells stages with state over time when to forget it: at the start, after a seek, and at a cut.
class Continuity {
public:
    // Classifies the step from the previous frame to this one. Times are in seconds, and NaN if unknown.
    Transition transition(const Thumbnail& thumbnail, double time, double duration);
    // Whether this frame continues the previous one's shot.
    bool follows(const Thumbnail& thumbnail, double time, double duration) {
        return transition(thumbnail, time, duration) == Transition::kNone;
    }

private:
    std::optional<Thumbnail> previous_;
    double previous_time_ = 0;
    double previous_duration_ = 0;
};

}  // namespace ff3d
