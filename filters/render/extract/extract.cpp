#include "filters/render/extract/extract.h"

#include <limits>

#include "core/error.h"
#include "core/resample.h"

namespace ff3d {
namespace {

const DepthPlane& stored_depth(const Scene& scene, int view) {
    require(!scene.depths[view].empty(), "view ", view, " has no depth; ",
            scene.info.has_depth() ? "pick one that has with the option view"
                                   : "give it some with mvdmerge=in=vd, or add depthest");
    return scene.depths[view];
}

}  // namespace

int select_view(const SceneInfo& info, int view) {
    if (view < 0) return info.base;
    require_intact(!info.incomplete, "view=", view,
                   " cannot be told from the others, because this frame lost parts to damage");
    require(view < info.view_count(), "view=", view, ", but the views are numbered 0 to ",
            info.view_count() - 1);
    return view;
}

void extract_depth(const Scene& scene, int view, const DepthPlane& codes, Executor& executor) {
    resize_depth(stored_depth(scene, view), codes, executor);
}

void extract_disparity(const Scene& scene, int view, const Plane<float>& disparity, Executor& executor) {
    const DepthPlane& depth = stored_depth(scene, view);
    const Resampler resampler(depth.size(), disparity.size(), Interpolation::kNearest);
    const std::optional<uint16_t> unknown_code = scene.info.views[view].unknown;
    const float unknown = unknown_code ? static_cast<float>(*unknown_code) : -1.0F;
    const double min = scene.info.range.min;
    const double step = scene.info.range.step();
    executor.for_bands(disparity.height, [&](int begin, int end) {
        const Resampler::Reader reader(resampler, as_samples(depth));
        for (int y = begin; y < end; ++y) {
            const float* codes = reader.row(y);
            std::transform(codes, codes + disparity.width, disparity.row(y), [=](float code) {
                return code == unknown ? std::numeric_limits<float>::infinity()
                                       : static_cast<float>(min + code * step);
            });
        }
    });
}

void extract_distance(const Scene& scene, int view, const Plane<float>& distance, Executor& executor) {
    const auto product = static_cast<float>(scene.info.focal * scene.info.baseline);
    extract_disparity(scene, view, distance, executor);
    require(product > 0,
            "this depth is relative, because the cameras' focal length or their baseline is unknown; for "
            "distances, give mvdmerge both focal and baseline");
    executor.for_bands(distance.height, [&](int begin, int end) {
        for (int y = begin; y < end; ++y) {
            std::transform(distance.row(y), distance.row(y) + distance.width, distance.row(y),
                           [=](float disparity) { return product / (disparity > 0 ? disparity : 0); });
        }
    });
}

void extract_layout(const Scene& scene, int view, Composer& composer, const Picture& canvas,
                    Executor& executor) {
    const SceneInfo& info = scene.info;
    const Layout& layout = composer.layout();
    if (layout.kind != LayoutKind::kRgbd) {
        const bool whole = layout.views == info.view_count();
        // What damage has cut down is shown flat; the decoder has warned.
        require(whole || info.incomplete, "the layout is for ", layout.views, " views, but the frame has ",
                info.view_count(), "; set views=", info.view_count(), ", or use dibr to make other views");
        return composer.compose(
            info.format,
            [&](int index, const Picture&) { return whole ? scene.textures[index] : scene.base(); }, canvas,
            executor);
    }
    const PlaneBuffer<uint16_t> depth(info.size);
    extract_depth(scene, view, depth.plane(), executor);
    const auto part = [&](int index, const Picture& space) {
        if (index == 0) return scene.textures[view];
        draw_depth(depth.plane(), space, executor);
        return space;
    };
    composer.compose(info.format, part, canvas, executor);
}

}  // namespace ff3d
