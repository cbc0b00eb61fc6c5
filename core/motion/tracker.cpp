#include "core/motion/tracker.h"

#include <utility>

namespace ff3d {

std::optional<MotionField> MotionTracker::next(const Guide& guide) {
    constexpr int64_t kLargestArea = 600'000;
    const Guide* matched = &guide;
    while (matched->size().area() > kLargestArea) {
        smallest_.halve(*matched);
        std::swap(smaller_, smallest_);
        matched = &smaller_;
    }
    std::swap(now_, before_);
    now_.patches.build(*matched, Patches::Rows::kAll);
    now_.pyramid.build(*matched);
    if (std::exchange(size_, guide.size()) != guide.size()) return std::nullopt;
    MotionField motion = now_.pyramid.motion_to(before_.pyramid).resized(matched->size());
    refine_motion(now_.patches, before_.patches, motion);
    return motion;
}

}  // namespace ff3d
