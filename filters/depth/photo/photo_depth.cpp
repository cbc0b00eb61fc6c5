#include "filters/depth/photo/photo_depth.h"

#include "core/error.h"
#include "core/payload.h"
#include "filters/depth/fuse/fuse.h"
#include "filters/depth/stereo/estimator.h"

namespace ff3d {

PhotoDepth::PhotoDepth(const Scene& scene, Executor& executor) : scene_(scene) {
    const int views = scene.info.view_count();
    if (views == 1) require_depth(scene.info);
    const Size size = scene.info.size;
    // Beside other views the map gets few bytes, which a smaller one uses better.
    const Size stored = views == 1 ? size : Size{ceil_div(size.width, 2), ceil_div(size.height, 2)};

    Scene source = scene;
    SceneBuffer estimated;
    if (!scene.info.has_depth()) {
        Estimator estimator({.temporal = 0});
        source.info.base = 0;
        Scene& result = estimated.reshape(estimator.describe(source.info));
        result.textures[0] = scene.textures[0];
        estimator.run(source, {}, result, executor);
        source = result;
    }
    scene_.info.range = source.info.range;
    for (int view = 0; view < views; ++view) {
        scene_.info.views[view] = {scene.info.views[view].position};
        scene_.depths[view] = {};
    }
    const PlaneBuffer<uint16_t> fused(size);
    for (int end = 0; end < (views > 2 ? 2 : 1); ++end) {
        const int view = source.info.base = end * (views - 1);
        fuse_depth(source, FuseMethod::kRobust, fused.plane(), {}, executor);
        resize_depth(fused.plane(), scene_.depths[view] = maps_[end].reshape(stored), executor);
        scene_.info.views[view].depth_size = stored;
    }
}

}  // namespace ff3d
