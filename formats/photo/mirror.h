// What an Exif orientation that mirrors a photo does to its row of views.
#pragma once

#include "core/payload.h"

namespace ff3d::photo {

// Mirrored left to right, the views also change places.
SceneBuffer mirrored(const Scene& scene, bool across, bool down);

}  // namespace ff3d::photo
