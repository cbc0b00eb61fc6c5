#include "filters/render/row/row_renderer.h"

#include <algorithm>

#include "core/limits.h"
#include "core/resample.h"
#include "filters/render/layout/region.h"

namespace ff3d {
namespace {

// Positions that are computed, such as 3 * (1 / 3), still meet a stored one.
constexpr double kSamePosition = 1e-7;

// The nearest candidate on each side of a position, or the two nearest if it is beyond them. Nearer first.
std::vector<int> neighbours(const SceneInfo& info, const std::vector<int>& candidates, double position) {
    if (candidates.size() == 1) return candidates;
    const auto right = std::partition_point(candidates.begin() + 1, candidates.end() - 1,
                                            [&](int view) { return info.views[view].position < position; });
    const int before = *(right - 1);
    const bool left_is_nearer =
        position - info.views[before].position <= info.views[*right].position - position;
    return left_is_nearer ? std::vector{before, *right} : std::vector{*right, before};
}

}  // namespace

void RowRenderer::set_scene(const Scene& scene) {
    require_row(scene.info);
    scene_ = &scene;
    scaled_ = scene.info.resized(framing_.scaled);
    sources_.resize(scene.textures.size());
    for (Source& source : sources_) {
        source.has_texture = source.has_depth = false;
        source.recipe.reset();
    }
}

Picture RowRenderer::texture(int view, Executor& executor) {
    const Picture& stored = scene_->textures[view];
    if (stored.size == framing_.scaled) return stored;
    Source& source = sources_[view];
    if (!source.has_texture)
        resize_picture(stored, source.texture.reshape(stored.format, framing_.scaled), executor);
    source.has_texture = true;
    return source.texture.picture();
}

const DepthRecipe& RowRenderer::recipe(int view, Executor& executor) {
    Source& source = sources_[view];
    return source.recipe ? *source.recipe
                         : source.recipe.emplace(scaled_, view, scene_->depths[view], options_.edges,
                                                 source.scratch, executor);
}

DepthPlane RowRenderer::own_depth(int view, Executor& executor) {
    Source& source = sources_[view];
    if (!source.has_depth) recipe(view, executor).prepare_all(source.depth.reshape(scaled_.size), executor);
    source.has_depth = true;
    return source.depth.plane();
}

// A view without depth borrows it from those that have some.
DepthPlane RowRenderer::any_depth(int view, Executor& executor) {
    const SceneInfo& info = scaled_;
    Source& source = sources_[view];
    if (source.has_depth || info.views[view].has_depth()) return own_depth(view, executor);
    const DepthPlane depth = source.depth.reshape(info.size);
    std::vector<int> donors;
    for (int index = 0; index < info.view_count(); ++index) {
        if (info.views[index].has_depth()) donors.push_back(index);
    }
    if (donors.empty()) {
        fill_plane(depth, uint16_t{1});
    } else {
        const double position = info.views[view].position;
        donors = neighbours(info, donors, position);
        std::vector<PaintSource> projected = project(donors, {position}, 0);
        for (size_t index = 0; index < donors.size(); ++index)
            projected[index].depth = own_depth(donors[index], executor);
        project_depth(job(projected, donors, position), depth, executor);
    }
    source.has_depth = true;
    return depth;
}

std::vector<PaintSource> RowRenderer::project(const std::vector<int>& views, Viewpoint viewpoint,
                                              int left) const {
    const SceneInfo& info = scaled_;
    const double convergence = viewpoint.convergence * info.size.width / scene_->info.size.width;
    const double shift = convergence * (viewpoint.position - info.views[info.base].position);
    const DisparityRange range = info.has_depth() ? info.range : DisparityRange{};
    std::vector<PaintSource> sources(views.size());
    for (size_t index = 0; index < views.size(); ++index) {
        const double move = viewpoint.position - info.views[views[index]].position;
        sources[index].projection = {range.step() * move, range.min * move - shift + left};
    }
    return sources;
}

PaintJob RowRenderer::job(std::span<const PaintSource> sources, const std::vector<int>& views,
                          double position) const {
    const SceneInfo& info = scaled_;
    const double nearer = info.views[views.front()].position;
    const double farther = info.views[views.back()].position;
    // Depth that differs by a few pixels of parallax over the distance rendered is one surface.
    const double distance = std::abs(position - nearer) + std::abs(position - farther) + kSamePosition;
    const double pixel = std::max(info.size.width / 700.0, 1.0);
    return {.sources = sources,
            .source_width = info.size.width,
            .second_share = views.size() == 2 ? std::max((position - nearer) / (farther - nearer), 0.0) : 0,
            .tolerance = info.range.codes_in((views.size() == 2 ? 6 : 3) * pixel / distance),
            .outline = info.range.codes_in(2 / (std::abs(position - nearer) + kSamePosition))};
}

std::pair<Picture, DepthPlane> RowRenderer::prepared(int view, Executor& executor) {
    return {texture(view, executor), any_depth(view, executor)};
}

InverseWarp RowRenderer::inverse_warp(Viewpoint viewpoint, int view) const {
    const Projection projection = project({view}, viewpoint, framing_.window.x)[0].projection;
    return {{{1, 0, projection.offset}, {0, 1, 1.0 * framing_.window.y}},
            {projection.per_code, 0, 0},
            {0, kMaxCode}};
}

void RowRenderer::render(Viewpoint viewpoint, const Picture& view, const DepthPlane& depth, Gaps* gaps,
                         Executor& executor) {
    const SceneInfo& info = scaled_;
    check_magnitude(viewpoint.position, "pos");
    check_magnitude(viewpoint.convergence, "converge");
    std::vector<int> views = neighbours(info, usable_views(options_, info), viewpoint.position);
    const double nearest = info.views[views[0]].position;
    const bool stored = std::abs(viewpoint.position - nearest) < kSamePosition;
    require(
        stored || info.has_depth() || info.incomplete, "position ", viewpoint.position,
        " needs depth, and no view has any; add depthest before this filter, or give depth maps to mvdmerge");
    if (stored || !info.has_depth()) viewpoint.position = nearest;
    if (!info.has_depth()) views.resize(1);

    const Rect window = framing_.window;
    const Rect inner = framing_.inner;
    if (inner.size() != view.size) {
        fill_black(view);
        if (!depth.empty()) fill_plane(depth, info.range.code(viewpoint.convergence));
    }
    if (viewpoint.position == nearest && (viewpoint.convergence == 0 || views[0] == info.base)) {
        copy_region(texture(views[0], executor), window, view, inner.x, inner.y, executor);
        if (!depth.empty()) copy_plane(any_depth(views[0], executor).crop(window), depth.crop(inner));
        return;
    }
    std::vector<PaintSource> sources = project(views, viewpoint, window.x);
    for (size_t index = 0; index < views.size(); ++index) {
        sources[index].texture = texture(views[index], executor);
        if (framing_.layout.views == 1 && info.views[views[index]].has_depth() &&
            !sources_[views[index]].has_depth) {
            sources[index].recipe = &recipe(views[index], executor);
        } else {
            sources[index].depth = any_depth(views[index], executor);
        }
    }
    PaintJob painting = job(sources, views, viewpoint.position);
    painting.top = window.y;
    painting.gaps = gaps;
    paint_view(painting, view.crop(inner), depth.empty() ? depth : depth.crop(inner), executor);
}

}  // namespace ff3d
