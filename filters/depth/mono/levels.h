// Normalises the maps of a depth network, each of which has an arbitrary scale and offset, so that a shot
// does not flicker. The normalised values are called levels: 0 is the scene's far end, and 1 its near end.
#pragma once

#include <deque>
#include <optional>

#include "core/motion/motion_field.h"
#include "core/statistics.h"

namespace ff3d {

// Fits the linear mapping from the codes of `before` to those of `now`, over the pixels that both show.
// `motion` leads from `now` to `before`. Returns nothing if they have little in common.
std::optional<Line> relate_maps(const DepthPlane& now, const DepthPlane& before, const MotionField& motion);

class SteadyLevels {
public:
    static constexpr int kMemoryFrames = 64;

    explicit SteadyLevels(int memory_frames) : memory_frames_(memory_frames) {}

    // Returns the mapping from this map's codes to levels, with the scene's ends averaged over the last
    // frames. `from_previous` is the result of relate_maps(); without it the average starts anew. A constant
    // map gets the level 0.5.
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

// The levels that the codes span during propagation. It leaves room for an object that comes three times as
// near as the rest.
inline constexpr DisparityRange kCarriedLevels{-0.5, 3.5};

// Maps the codes of `map` through `levels`, and writes them as codes of the range `room`. Values near the
// ends of that range are compressed, not clipped. `to` has margins.
void apply_levels(Line levels, const DepthPlane& map, DisparityRange room, const DepthPlane& to);

}  // namespace ff3d
