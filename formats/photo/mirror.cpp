#include "formats/photo/mirror.h"

#include <algorithm>

namespace ff3d::photo {

SceneBuffer mirrored(const Scene& scene, bool across, bool down) {
    SceneInfo info = scene.info;
    const int last = info.view_count() - 1;
    if (across) {
        const double ends = info.views.front().position + info.views.back().position;
        std::ranges::reverse(info.views);
        for (ViewInfo& view : info.views) view.position = ends - view.position;
        info.base = last - info.base;
    }
    const auto mirror = [&]<class T>(Plane<T> from, Plane<T> to) {
        for (int y = 0; y < from.height; ++y) {
            T* row = to.row(down ? from.height - 1 - y : y);
            std::copy_n(from.row(y), from.width, row);
            if (across) std::reverse(row, row + from.width);
        }
    };
    SceneBuffer buffer(info);
    for (int view = 0; view <= last; ++view) {
        const int place = across ? last - view : view;
        for (int plane = 0; plane < info.format.planes(); ++plane) {
            const SamplePlane to = buffer.scene().textures[place].plane(plane);
            scene.textures[view].plane(plane).visit(
                [&]<class T>(Plane<T> from) { mirror(from, to.as<T>()); });
        }
        mirror(scene.depths[view], buffer.scene().depths[place]);
    }
    return buffer;
}

}  // namespace ff3d::photo
