// A network's maps each have a scale and an offset of their own. This gives those of a shot common ones.
#pragma once

#include <deque>
#include <optional>

#include "core/motion/motion_field.h"
#include "core/statistics.h"

namespace ff3d {

// The line from the codes of `before` to those of `now`, by what both show. `motion` leads from `now` to
// `before`. Nothing if they have little in common.
std::optional<Line> relate_maps(const DepthPlane& now, const DepthPlane& before, const MotionField& motion);

class SteadyLevels {
public:
    static constexpr int kMemoryFrames = 64;

    explicit SteadyLevels(int memory_frames) : memory_frames_(memory_frames) {}

    // Returns the line that takes the map's far end to 0 and its near end to 1, as they have been over the
    // last frames. Without `from_previous`, the line from the codes of the previous map to those of this one,
    // it starts anew. A map that is all alike goes to a half.
    Line next(const DepthPlane& map, int64_t frame, std::optional<Line> from_previous);

private:
    // The ends of one map, in the codes of the latest. They stand for the frames since the map before.
    struct Ends {
        int64_t since, frame;
        double far, span;
    };
    int memory_frames_;
    std::deque<Ends> recent_;
};

// The levels that codes stand for while depth is carried: room for a thing that comes three times as near as
// the rest.
inline constexpr DisparityRange kCarriedLevels{-0.5, 3.5};

// Writes the codes of `room` for the `levels` of those of `map`. What comes near the ends of the room is
// squeezed, not cut off. `to` has margins.
void apply_levels(Line levels, const DepthPlane& map, DisparityRange room, const DepthPlane& to);

}  // namespace ff3d
