#pragma once

#include <optional>

#include "core/thumbnail.h"

namespace ff3d {

// Tells stages with state over time when to forget it: at the start, after a seek, and at a cut.
class Continuity {
public:
    // Whether this frame follows on from the previous one. Times are in seconds, NaN if unknown.
    bool follows(const Thumbnail& thumbnail, double time, double duration);

private:
    std::optional<Thumbnail> previous_;
    double previous_time_ = 0;
    double previous_duration_ = 0;
};

}  // namespace ff3d
