// Chooses the frames that the network sees.
#pragma once

#include <span>
#include <vector>

#include "core/motion/motion_field.h"

namespace ff3d {

// Returns the share of a picture that motion compensation fails to predict, from 0 to 1.
double unexplained_share(const MotionField& motion);

// `changes` has that share for each frame after a key frame. Returns which of those frames become key frames
// too. That is the last one and, if `adaptive`, others that divide the change evenly. Fewer than a quarter of
// the frames are chosen, but with `anchor` the last one always is.
std::vector<int> choose_key_frames(std::span<const double> changes, bool anchor, bool adaptive);

}  // namespace ff3d
