// The base class of filters that change only the side data, such as depthrefine.
#pragma once

#include "core/continuity.h"
#include "core/surround.h"
#include "ffmpeg-ext/filters/filter.h"
#include "ffmpeg-ext/frames/scene_writer.h"

namespace ff3d::av {

// A filter that gives the same base view a new scene.
class SceneFilter : public FrameFilter {
protected:
    SceneFilter(AVFilterContext* context, int check) : FrameFilter(context), reader_(context, check != 0) {}

    virtual bool can_use(const SceneInfo& info) const { return info.has_depth(); }
    virtual SceneInfo describe(const SceneInfo& info) const = 0;
    virtual void fill(const Scene& from, const Timing& timing, Scene& to) = 0;

    void copy_views(const Scene& from, const Scene& to);

    void filter(Frame frame) override;
    // Filters a frame that has been queued. One without MVD side data counts as a scene of one view.
    void process(Frame frame, const Moment& moment);

private:
    void fill_adapted(const Scene& from, const Scene& adapted, const Timing& timing, Scene& to);

    Surround surround_;
    SceneBuffer adapted_result_;
    SceneReader reader_;
    SceneWriter writer_;
    Continuity continuity_;
};

constexpr AVOption temporal_option(size_t offset, double value) {
    return double_option("temporal", "steady the depth over time, from 0 (not at all) to 1", offset, value, 0,
                         1);
}

}  // namespace ff3d::av
