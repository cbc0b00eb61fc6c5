// A 2D picture among 3D frames, such as a title: every view shows it, and it lies on the screen plane.
#pragma once

#include "core/scene.h"

namespace ff3d {

// The flat scene of that size and format which can stand among scenes like `neighbour`.
SceneInfo flat_info(const SceneInfo& neighbour, const PictureFormat& format, Size size);

// Its views are `picture` itself, and its maps are `depth`, which this fills.
Scene flat_scene(const SceneInfo& neighbour, const Picture& picture, PlaneBuffer<uint16_t>& depth);

}  // namespace ff3d
