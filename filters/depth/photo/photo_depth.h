// The depth that a lossy JPEG3D stores: a map for the left view, and for the last of a longer row.
#pragma once

#include "core/scene.h"

namespace ff3d {

class PhotoDepth {
public:
    // Fuses the scene's maps, or estimates one if it has none. A single view without depth is refused.
    PhotoDepth(const Scene& scene, Executor& executor);

    // The same views with those maps, in which nothing is unknown.
    const Scene& scene() const { return scene_; }

private:
    Scene scene_;
    std::array<PlaneBuffer<uint16_t>, 2> maps_;
};

}  // namespace ff3d
