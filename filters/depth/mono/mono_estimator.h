// Depth for 2D video. The network runs on a few key frames, and its depth is carried along the motion between
// them.
#pragma once

#include <deque>

#include "core/continuity.h"
#include "core/motion/pyramid.h"
#include "core/pool.h"
#include "core/scene.h"
#include "filters/depth/guided/draft.h"
#include "filters/depth/guided/steadier.h"
#include "filters/depth/mono/carry.h"
#include "filters/depth/mono/levels.h"
#include "filters/depth/mono/network_picture.h"
#include "filters/depth/mono/run_queue.h"
#include "filters/depth/preset.h"

namespace ff3d {

// The fields are depthest's options. 0 leaves a number to the preset.
struct MonoOptions {
    EstimatePreset preset = EstimatePreset::kMedium;
    double temporal = 1;
    int interval = 0;
    int side = 0;
    // Whether what comes very near is squeezed into the usual range, which otherwise grows to hold it.
    bool fixed_range = false;
};

// The disparities, in pixels, of the levels that pop() has given. If either end is given the range is fixed,
// and the other is the usual one.
DisparityRange disparities_of(DisparityRange levels, int width, std::optional<double> dmin,
                              std::optional<double> dmax);

// Frames go in through push(), and their depth comes out of pop() in the same order, up to two intervals
// later.
class MonoEstimator {
public:
    // The network must outlive this.
    MonoEstimator(MonoOptions options, const DepthNetwork& network, int threads);

    struct Facts {
        // Every frame whose number the interval divides is a key frame, so the result does not depend on
        // where in a clip the work began.
        int64_t number = 0;
        double time = 0, duration = 0;  // seconds
        double pixel_aspect = 1;
        ColourTags colour{};
        bool is_still = false;
    };
    void push(const Picture& picture, const Facts& facts, Executor& executor);
    // Ends the shot, so that all its frames can come out.
    void flush();
    bool can_pop() const;
    // The scene that the next pop() makes of one view, but for its range.
    SceneInfo describe(const SceneInfo& info) const;
    // Returns the levels that the codes span, where the scene mostly
    // lies from 0 to 1.
    DisparityRange pop(const DepthPlane& to, Executor& executor);

    int64_t network_runs() const { return network_runs_; }

private:
    using Map = RunQueue::Map;
    struct Frame {
        Facts facts;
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

    Size wanted_size(Size picture, const Facts& facts) const;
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
    Carrier carrier_;
    DepthWithConfidence draft_;
    TemporalFilter steadier_;
};

}  // namespace ff3d
