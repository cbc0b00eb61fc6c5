// Monocular depth estimation for video. The network runs on a few key frames, and their depth is propagated
// along the motion to the frames between them.
#pragma once

#include <deque>

#include "core/continuity.h"
#include "core/motion/pyramid.h"
#include "core/pool.h"
#include "core/scene.h"
#include "filters/depth/guided/depth_with_confidence.h"
#include "filters/depth/guided/temporal_filter.h"
#include "filters/depth/mono/levels.h"
#include "filters/depth/mono/network_picture.h"
#include "filters/depth/mono/propagator.h"
#include "filters/depth/mono/run_queue.h"
#include "filters/depth/preset.h"

namespace ff3d {

// The fields are depthest's options. 0 leaves a number to the preset.
struct MonoOptions {
    EstimatePreset preset = EstimatePreset::kMedium;
    double temporal = 1;
    int interval = 0;
    int side = 0;
    // Whether very near objects are compressed into the usual range. Otherwise the range grows to hold them.
    bool fixed_range = false;
};

// Converts the range of levels that pop() returns to disparities in pixels. If only one of `dmin` and `dmax`
// is given, the other has its default.
DisparityRange disparities_of(DisparityRange levels, int width, std::optional<double> dmin,
                              std::optional<double> dmax);

// Frames go in through push(), and their depth comes out of pop() in the same order, up to two intervals
// later.
class MonoEstimator {
public:
    // The network must outlive this.
    MonoEstimator(MonoOptions options, const DepthNetwork& network, int threads);

    struct FrameInfo {
        // Every frame whose number the interval divides is a key frame, so the result does not depend on
        // where in a clip the work began.
        int64_t number = 0;
        double time = 0, duration = 0;  // seconds
        double pixel_aspect = 1;
        ColourTags colour{};
        bool is_still = false;
    };
    void push(const Picture& picture, const FrameInfo& frame_info, Executor& executor);
    // Ends the shot, so that all its frames can come out.
    void flush();
    bool can_pop() const;
    // Describes the scene that the next pop() makes of one view, except for its range.
    SceneInfo describe(const SceneInfo& info) const;
    // Writes the depth of the oldest frame. Returns the levels that its codes span; see levels.h.
    DisparityRange pop(const DepthPlane& to, Executor& executor);

    int64_t network_runs() const { return network_runs_; }

private:
    using Map = RunQueue::Map;
    struct Frame {
        FrameInfo frame_info;
        Size network_size;
        std::shared_ptr<Guide> guide;
        // At half the guide's size until the frame's turn comes, and then to the key frames at the full size.
        MotionField to_previous, to_next;
        double change = 0;
        bool starts_shot = false;
        std::future<Map> map;  // of a key frame
    };
    struct Key {
        int64_t number = 0;
        std::shared_ptr<Guide> guide;
        Patches patches;
        Map raw;
        DepthWithConfidence depth;
        DisparityRange levels;
    };

    Size wanted_size(Size picture, const FrameInfo& frame_info) const;
    bool follow_motion(Frame& frame, bool looks_cut, Executor& executor);
    void plan(bool anchor);
    void start_network(Frame& frame);
    DisparityRange room() const;
    void begin_segment(Executor& executor);
    void take_key(Frame& frame, bool related, Executor& executor);

    MonoOptions options_;
    const DepthNetwork& network_;
    int threads_;
    RunQueue runs_;
    int64_t network_runs_ = 0;

    Pool<Guide> guides_;
    Continuity continuity_;
    MotionPyramid pyramid_, previous_pyramid_;
    Size previous_size_;
    std::deque<Frame> frames_;
    size_t unplanned_ = 0;  // the last of frames_, of which it is not yet known which are key frames
    size_t flushed_ = 0;    // the first of frames_

    Key earlier_, later_;
    size_t segment_left_ = 0;  // frames whose motion leads to those two
    bool segment_has_end_ = false;
    SteadyLevels levels_;
    DepthPropagator propagator_;
    DepthWithConfidence draft_;
    TemporalFilter temporal_filter_;
};

}  // namespace ff3d
