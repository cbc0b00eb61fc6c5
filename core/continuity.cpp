#include "core/continuity.h"

#include <cmath>

namespace ff3d {

bool Continuity::follows(const Thumbnail& thumbnail, double time, double duration) {
    // A player that drops a few frames has not sought.
    constexpr double kMaxGapSeconds = 0.25;
    const double gap = time - previous_time_;
    const bool sought = gap < 0 || gap > std::fmax(previous_duration_, 0.0) + kMaxGapSeconds;
    const bool continuous = previous_ && !sought && !is_cut(*previous_, thumbnail);
    previous_ = thumbnail;
    previous_time_ = time;
    previous_duration_ = duration;
    return continuous;
}

}  // namespace ff3d
