// A 2D picture among 3D frames, such as a title: every view shows it, and it lies on the screen plane.
#pragma once

#include "core/scene.h"

namespace ff3d {

// Describes a flat scene of that size and format, with views that match those of `neighbour`.
SceneInfo flat_info(const SceneInfo& neighbour, const PictureFormat& format, Size size);

// Makes such a scene without copying: every view points to `picture`, and every map to `depth`, which this
// fills.
Scene flat_scene(const SceneInfo& neighbour, const Picture& picture, PlaneBuffer<uint16_t>& depth);

}  // namespace ff3d
