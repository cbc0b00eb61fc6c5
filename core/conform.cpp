#include "core/conform.h"

namespace ff3d {

const Scene& Conformer::run(const Scene& scene, const SceneInfo& first, Executor& executor) {
    if (scene.info.view_count() != first.view_count() || scene.info.size != first.size) return scene;
    scene_ = scene;
    scene_.info.base = first.base;
    maps_.resize(first.views.size());
    for (int view = 0; view < first.view_count(); ++view) {
        const Size wanted = first.views[view].depth_size;
        if (wanted.empty() || scene.depths[view].empty() || wanted == scene.depths[view].size()) continue;
        scene_.info.views[view].depth_size = wanted;
        scene_.depths[view] = maps_[view].reshape(wanted);
        resize_depth(scene.depths[view], scene_.depths[view], executor);
    }
    return scene_;
}

}  // namespace ff3d
