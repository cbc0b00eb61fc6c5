// Mirrors a scene, for the Exif orientations that mirror a photo.
#pragma once

#include "core/payload.h"

namespace ff3d::photo {

// A mirror from left to right also reverses the order of the views.
SceneBuffer mirrored(const Scene& scene, bool across, bool down);

}  // namespace ff3d::photo
