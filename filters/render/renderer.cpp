#include "filters/render/renderer.h"

#include <numeric>
#include <utility>

#include "core/error.h"
#include "filters/render/holes/texture.h"

namespace ff3d {

std::vector<int> usable_views(const RenderOptions& options, const SceneInfo& info) {
    std::vector<int> views = options.sources;
    if (views.empty() || info.incomplete) {
        views.resize(info.views.size());
        std::iota(views.begin(), views.end(), 0);
    }
    std::sort(views.begin(), views.end());
    views.erase(std::unique(views.begin(), views.end()), views.end());
    require(views.front() >= 0 && views.back() < info.view_count(), "sources names view ",
            views.front() < 0 ? views.front() : views.back(), ", but the views are numbered 0 to ",
            info.view_count() - 1);
    return views;
}

void Renderer::set_scene(const Scene& scene, const rig::CameraPath* path) {
    scene_ = &scene;
    has_path_ = path != nullptr;
    if (has_path_) return general_.set_scene(scene, *path);
    row_.set_scene(scene);
}

void Renderer::remember(int64_t frame_number, bool continuous, Executor& executor) {
    if (!options_.temporal) return;
    const SceneInfo& info = scene_->info;
    const int view = std::ranges::min(usable_views(options_, info), {},
                                      [&](int index) { return std::abs(index - info.base); });
    if (std::exchange(remembered_view_, view) != view || !continuous || !info.has_depth()) memory_.forget();
    if (!info.has_depth()) return;
    const auto [picture, depth] =
        has_path_ ? general_.prepared(view, executor) : row_.prepared(view, executor);
    memory_.add(picture, depth, frame_number, executor);
}

Gaps* Renderer::wanted_gaps() {
    gaps_.reset(framing_.inner.height, texture_reach(framing_.scaled));
    return options_.fill == Fill::kTexture || options_.temporal ? &gaps_ : nullptr;
}

void Renderer::fill_gaps(const Picture& view, Executor& executor) const {
    if (options_.fill == Fill::kTexture)
        add_texture(gaps_, framing_.scaled, view.crop(framing_.inner), executor);
}

void Renderer::render(Viewpoint viewpoint, const Picture& view, const DepthPlane& depth, Executor& executor) {
    row_.render(viewpoint, view, depth, wanted_gaps(), executor);
    fill_gaps(view, executor);
    if (options_.temporal)
        memory_.fill(gaps_, row_.inverse_warp(viewpoint, remembered_view_), view.crop(framing_.inner),
                     executor);
}

void Renderer::render(const Camera& camera, const Picture& view, const DepthPlane& depth,
                      DisparityRange depths, Executor& executor) {
    general_.render(camera, view, depth, depths, wanted_gaps(), executor);
    fill_gaps(view, executor);
    if (options_.temporal)
        memory_.fill(gaps_, general_.inverse_warp(camera, remembered_view_), view.crop(framing_.inner),
                     executor);
}

}  // namespace ff3d
