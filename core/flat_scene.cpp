#include "core/flat_scene.h"

namespace ff3d {

SceneInfo flat_info(const SceneInfo& neighbour, const PictureFormat& format, Size size) {
    SceneInfo info = neighbour.resized(size);
    info.format = format;
    info.range = info.range.including(0);
    info.flat = true;
    info.incomplete = false;
    info.source_jpeg = nullptr;
    // Cameras that face different ways could not all show the same picture.
    info.rig = {};
    for (ViewInfo& view : info.views) view.unknown.reset();
    return info;
}

Scene flat_scene(const SceneInfo& neighbour, const Picture& picture, PlaneBuffer<uint16_t>& depth) {
    Scene scene{flat_info(neighbour, picture.format, picture.size), {}, {}};
    scene.textures.assign(scene.info.views.size(), picture);
    if (scene.info.has_depth()) fill_plane(depth.reshape(picture.size), scene.info.range.code(0));
    for (const ViewInfo& view : scene.info.views) {
        scene.depths.push_back(view.has_depth()
                                   ? depth.plane().crop({0, 0, view.depth_size.width, view.depth_size.height})
                                   : DepthPlane{});
    }
    return scene;
}

}  // namespace ff3d
