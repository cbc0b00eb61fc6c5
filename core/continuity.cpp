#include "core/continuity.h"

#include <cmath>

namespace ff3d {

Transition Continuity::transition(const Thumbnail& thumbnail, double time, double duration) {
    // A player that drops a few frames has not sought.
    constexpr double kMaxGapSeconds = 0.25;
    const double gap = time - previous_time_;
    const bool sought = gap < 0 || gap > std::fmax(previous_duration_, 0.0) + kMaxGapSeconds;
    const bool jumps = !previous_ || sought || previous_->format != thumbnail.format ||
                       previous_->picture_size != thumbnail.picture_size;
    const Transition result = jumps                           ? Transition::kJump
                              : is_cut(*previous_, thumbnail) ? Transition::kCut
                                                              : Transition::kNone;
    previous_ = thumbnail;
    previous_time_ = time;
    previous_duration_ = duration;
    return result;
}

}  // namespace ff3d
