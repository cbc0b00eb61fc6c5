// Temporal filtering of depth.
#pragma once

#include <deque>
#include <vector>

#include "core/motion/motion_field.h"
#include "filters/depth/guided/depth_with_confidence.h"
#include "filters/depth/guided/steady_kernels.h"

namespace ff3d {

// Converts the option `temporal`, from 0 to 1, to a number of earlier frames.
inline int past_frames(double temporal) { return static_cast<int>(std::ceil(temporal * kMaxPastFrames)); }

struct TemporalSettings {
    int past_frames = 0;
    int tolerance = 0;  // codes within which frames are averaged
    // Whether each frame's scale and offset are arbitrary, as a neural network's are.
    bool rescale = false;
    // The motion to the previous frame. Without it, only the parts that stand still are filtered.
    const MotionField* motion = nullptr;
};

// Averages the depth of one view with that of earlier frames, where the picture has only moved since then. It
// is a finite filter, without feedback, so nothing older than TemporalSettings::past_frames has any effect.
class TemporalFilter {
public:
    void forget() { past_.clear(); }
    // `map` has margins and the guide's size, and is changed in place.
    void run(const DepthPlane& map, const DisparityRange& range, const Guide& guide,
             const TemporalSettings& steadying, Executor& executor);

private:
    struct Frame {
        PlaneBuffer<uint16_t> codes;
        DisparityRange range;
    };
    void follow(const MotionField& motion, Executor& executor);
    void watch_motion(const Plane<uint8_t>& luma, Executor& executor);
    std::vector<TimedRow> translations(bool rescale) const;

    std::deque<Frame> past_;  // the newest first
    PlaneBuffer<uint8_t> luma_;
    PlaneBuffer<uint8_t> ages_;
    PlaneBuffer<uint8_t> moved_bytes_;
    PlaneBuffer<uint16_t> moved_codes_;
};

}  // namespace ff3d
