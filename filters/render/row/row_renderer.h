// Renders any position on the row from the stored views of a scene.
#pragma once

#include <deque>
#include <vector>

#include "core/scene.h"
#include "filters/render/layout/framing.h"
#include "filters/render/options.h"
#include "filters/render/row/prepared_depth.h"
#include "filters/render/row/view_painter.h"

namespace ff3d {

class RowRenderer {
public:
    RowRenderer(RenderOptions options, const Framing& framing)
        : options_(std::move(options)), framing_(framing) {}

    // The scene must outlive the calls to render(), which share the work on its depth.
    void set_scene(const Scene& scene);

    // As Renderer::render(). `gaps`, unless null, gets the holes.
    void render(Viewpoint viewpoint, const Picture& view, const DepthPlane& depth, Gaps* gaps,
                Executor& executor);

    // Returns a stored view and its prepared depth, at the size at which they are rendered.
    std::pair<Picture, DepthPlane> prepared(int view, Executor& executor);
    // Returns the mapping from that viewpoint's pixels to those of a stored view.
    InverseWarp inverse_warp(Viewpoint viewpoint, int view) const;

private:
    // What has been worked out for a stored view of the current scene, at the framing's scale.
    struct Source {
        bool has_texture = false;
        bool has_depth = false;
        PictureBuffer texture;
        PlaneBuffer<uint16_t> depth;
        std::optional<DepthRecipe> recipe;
        PlaneBuffer<uint16_t> scratch;
    };

    std::vector<PaintSource> project(const std::vector<int>& views, Viewpoint viewpoint, int left) const;
    Picture texture(int view, Executor& executor);
    const DepthRecipe& recipe(int view, Executor& executor);
    DepthPlane own_depth(int view, Executor& executor);
    DepthPlane any_depth(int view, Executor& executor);
    PaintJob job(std::span<const PaintSource> sources, const std::vector<int>& views, double position) const;

    RenderOptions options_;
    Framing framing_;
    const Scene* scene_ = nullptr;
    SceneInfo scaled_;  // at the framing's scale
    std::deque<Source> sources_;
};

}  // namespace ff3d
