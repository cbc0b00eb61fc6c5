// One instance of mvdapply's graph for each view. They are fed together, and give their frames together.
#pragma once

#include "ffmpeg-ext/apply/graph_recipe.h"
#include "ffmpeg-ext/apply/tracer.h"

namespace ff3d::av {

class ViewGraphs {
public:
    // `scene` is the first 3D frame's. `has_depth` says whether any input's has.
    ViewGraphs(AVFilterContext& filter, const GraphRecipe& recipe, const SceneInfo& scene, bool has_depth,
               int threads);

    // Sends each view to its graph. The frame is the scene's base view, and `samples` owns the rest of the
    // scene.
    void send(int input, Frame frame, const Scene& scene, const std::shared_ptr<const void>& samples);
    // Sends one 2D frame to every view's graph.
    void send_flat(int input, Frame frame);
    void close(int input, int64_t end);
    int command(const Command& command);

    // Runs the graphs, and with `request` asks them for a frame. Returns each frame that is finished, as a
    // picture for each view, with its trace.
    std::vector<std::vector<Frame>> step(bool request, Executor& executor);

    // The base view's graph. All others want frames and end when it does.
    const Subgraph& leader() const { return *views_[leader_].graph; }
    // Whether a filter may make new depth maps, which have the size of the views.
    bool remakes_maps() const { return remakes_maps_; }

private:
    struct View {
        TraceContext context;
        std::unique_ptr<Subgraph> graph;
        std::vector<Frame> finished;
    };
    void run(View& view, bool request);
    int view_in(const SceneInfo& scene, int graph) const;

    SceneInfo first_;
    int leader_;
    bool remakes_maps_ = false;
    Decisions decisions_;
    std::vector<View> views_;
};

}  // namespace ff3d::av
