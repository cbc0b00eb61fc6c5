// Stereo depth estimation: gives each view of a row depth, by matching it with its neighbours.
#pragma once

#include <optional>
#include <vector>

#include "core/scene.h"
#include "filters/depth/guided/temporal_filter.h"
#include "filters/depth/guided/upsample.h"
#include "filters/depth/preset.h"
#include "filters/depth/stereo/alignment.h"
#include "filters/depth/stereo/completion.h"
#include "filters/depth/stereo/pyramid_matcher.h"
#include "filters/depth/stereo/range_finder.h"

namespace ff3d {

// The fields are depthest's options.
struct EstimateOptions {
    EstimatePreset preset = EstimatePreset::kMedium;
    double temporal = 1;
    bool align = true;
    bool match_colour = true;
};

class Estimator {
public:
    explicit Estimator(EstimateOptions options) : options_(options) {}

    // Describes the output scene, except for its range. The input must have two views or more.
    SceneInfo describe(const SceneInfo& info) const;

    struct Frame {
        bool continuous = false;  // false at the start, at a cut and after a seek
        std::optional<double> dmin{};
        std::optional<double> dmax{};
    };
    // Fills the depth planes of `to`, and all its views but the base, and sets its range.
    // Returns whether the eyes look swapped.
    bool run(const Scene& from, const Frame& frame, Scene& to, Executor& executor);

private:
    struct View {
        Guide guide;
        SteadyAlignment alignment;
        DepthWithConfidence draft;
        TemporalFilter temporal_filter;
        PlaneBuffer<uint16_t> matched;
        Matches matches;
    };
    Size working_size(Size size) const;
    std::vector<double> align_views(const Scene& from, const Scene& to, Executor& executor);
    bool match_views(const SceneInfo& info, int stride, Executor& executor);
    void finish_view(int index, const Scene& to, Executor& executor);

    EstimateOptions options_;
    std::vector<View> views_;
    RangeFinder range_finder_;
    PyramidMatcher matcher_;
    GuidedUpsampler upsampler_;
};

}  // namespace ff3d
