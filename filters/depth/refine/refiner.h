// The algorithm of depthrefine: hole filling, upsampling and denoising of depth.
#pragma once

#include <vector>

#include "core/motion/tracker.h"
#include "core/scene.h"
#include "filters/depth/guided/temporal_filter.h"
#include "filters/depth/guided/upsample.h"

namespace ff3d {

// The fields are depthrefine's options.
struct RefineOptions {
    double strength = 1;
    double temporal = 0;
};

class Refiner {
public:
    explicit Refiner(RefineOptions options) : options_(options) {}

    // Describes the output scene. Throws if the input has no depth.
    static SceneInfo describe(const SceneInfo& info);
    // Fills the depth planes of `to`. `continuous` is false at the start, at a cut and after a seek.
    void run(const Scene& from, bool continuous, const Scene& to, Executor& executor);

private:
    struct Tolerances {
        int noise;
        int surface;
    };
    Tolerances measure(const Scene& scene, int view) const;
    double load(const Scene& scene, int view, int tolerance, Executor& executor);
    void repair(const Guide& guide, double blur, bool has_unknown, Tolerances tolerances, Executor& executor);

    RefineOptions options_;
    Guide guide_;
    Guide small_guide_;
    DepthWithConfidence draft_;
    GuidedUpsampler upsampler_;
    PlaneBuffer<uint16_t> enlarged_;
    std::vector<TemporalFilter> temporal_filters_;
    std::vector<MotionTracker> trackers_;
};

}  // namespace ff3d
