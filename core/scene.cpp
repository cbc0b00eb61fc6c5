#include "core/scene.h"

#include <algorithm>

#include "core/limits.h"
#include "core/resample.h"

namespace ff3d {

bool SceneInfo::has_depth() const {
    return std::any_of(views.begin(), views.end(), std::mem_fn(&ViewInfo::has_depth));
}

void SceneInfo::validate() const {
    require(format.valid(), "the views' pixel format is not valid");
    check_size(size, "a view");
    check_view_count(view_count());
    require(base >= 0 && base < view_count(), "base is ", base, ", but the views are numbered 0 to ",
            view_count() - 1);
    check_magnitude(range.min, "dmin");
    check_magnitude(range.max, "dmax");
    require(range.min <= range.max, "dmin (", range.min, ") must not be above dmax (", range.max, ")");
    require(focal >= 0 && baseline >= 0 && std::isfinite(focal * baseline),
            "focal and baseline must be positive");
    require(capture.focal >= 0 && capture.baseline >= 0 &&
                std::isfinite(capture.focal * capture.baseline + capture.screen.value_or(0)),
            "the cameras' field of view, baseline or adjustment is no valid number");
    rig.validate();
    auto bytes = static_cast<int64_t>(picture_bytes(format, size)) * view_count();
    for (int index = 0; index < view_count(); ++index) {
        const ViewInfo& view = views[index];
        check_magnitude(view.position, "a position");
        require(index == 0 || view.position > views[index - 1].position,
                "positions must rise from left to right");
        require(rig.empty() || rig.camera_at(view.position) != nullptr, "view ", index, " has no camera");
        if (!view.has_depth()) continue;
        require(view.depth_size.width <= size.width && view.depth_size.height <= size.height, "a depth map (",
                view.depth_size, ") is larger than its view (", size, ")");
        bytes += 2 * view.depth_size.area();
    }
    check_frame_bytes(bytes);
}

SceneInfo SceneInfo::resized(Size new_size) const {
    const double factor = 1.0 * new_size.width / size.width;
    SceneInfo result = *this;
    result.size = new_size;
    result.range = range.scaled(factor);
    result.focal *= factor;
    result.capture = capture.scaled(factor);
    result.rig = rig.scaled(factor, 1.0 * new_size.height / size.height);
    for (ViewInfo& view : result.views) {
        view.depth_size = {std::min(view.depth_size.width, new_size.width),
                           std::min(view.depth_size.height, new_size.height)};
    }
    return result;
}

void require_depth(const SceneInfo& info) {
    require(info.has_depth(), "no view has depth; ",
            info.view_count() > 1 ? "add depthest before this, or " : "",
            "give depth maps to mvdmerge, as in mvdmerge=in=vd");
}

void require_row(const SceneInfo& info) {
    require(info.rig.is_row, "the cameras do not form a parallel row; add the filter mvdrectify before this");
}

SceneInfo even_row(const PictureFormat& format, Size size, int views, bool with_depth) {
    check_view_count(views);
    SceneInfo info{format, size};
    for (int index = 0; index < views; ++index)
        info.views.push_back({1.0 * index, with_depth ? size : Size{}});
    info.base = default_base_view(views);
    return info;
}

void copy_attachments(const Scene& from, const Scene& to, Executor& executor) {
    executor.run(from.info.view_count(), [&](int view) {
        if (view != from.info.base) copy_picture(from.textures[view], to.textures[view]);
        copy_plane(from.depths[view], to.depths[view]);
    });
}

void resize_depth(const DepthPlane& from, const DepthPlane& to, Executor& executor) {
    if (from.size() == to.size()) return copy_plane(from, to);
    Resampler(from.size(), to.size(), Interpolation::kNearest)
        .run(as_samples(from), as_samples(to), executor);
}

}  // namespace ff3d
