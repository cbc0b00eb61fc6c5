// Fills holes with what earlier frames showed of the background there.
#pragma once

#include <deque>

#include "core/motion/tracker.h"
#include "filters/render/holes/camera_motion.h"
#include "filters/render/holes/gaps.h"

namespace ff3d {

// One view of an earlier frame, and the camera's motion from the present frame to it.
struct PastFrame {
    int64_t number = 0;
    PictureBuffer picture;
    PlaneBuffer<uint16_t> depth;
    CameraMotion camera{{}};
};

class BackgroundMemory {
public:
    static constexpr int kMemoryFrames = 48;

    void forget();
    // `depth` has the picture's size.
    void add(const Picture& picture, const DepthPlane& depth, int64_t frame_number, Executor& executor);
    // `inverse_warp` leads from `view` to the picture that was added last.
    void fill(const Gaps& gaps, const InverseWarp& inverse_warp, const Picture& view,
              Executor& executor) const;

private:
    Guide guide_;
    MotionTracker tracker_;
    std::deque<PastFrame> frames_;  // the present one first
    std::vector<PastFrame> spare_;
    int tolerance_ = 0;  // codes within which a point of an earlier frame counts as the same
};

// The part of BackgroundMemory::fill() for one row. `past` is the earlier frames, the newest first.
void recall_row(std::span<const Gap> gaps, int y, const InverseWarp& inverse_warp,
                std::span<const PastFrame* const> past, int tolerance, const Picture& view);

}  // namespace ff3d
