// Chooses the frames that the network sees.
#pragma once

#include <span>
#include <vector>

#include "core/motion/motion_field.h"

namespace ff3d {

// How much of a picture its motion does not explain, from 0 to 1.
double unexplained_share(const MotionField& motion);

// `changes` has that share for each frame after a key frame. Returns which of those frames become key frames
// too: the last, and, if `adaptive`, others that divide the change evenly. They are fewer than a quarter of
// the frames; but the last is always one if it is an `anchor`.
std::vector<int> choose_key_frames(std::span<const double> changes, bool anchor, bool adaptive);

}  // namespace ff3d
