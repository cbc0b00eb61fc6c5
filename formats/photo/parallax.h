// The shift that Fujifilm's and Nintendo's cameras note in their maker notes, and apply only when they show a
// photo.
#pragma once

#include <optional>

#include "formats/bytes.h"

namespace ff3d::photo {

// The disparity that the camera puts on the screen plane, as a share of the width. See source.h for `source`.
std::optional<double> camera_convergence(ByteSpan source);

// Scales the parallax for a crop or a pad, after which the same pixels are another share of the width.
Bytes with_scaled_parallax(ByteSpan source, double factor);

// Resets the parallax, and marks the baseline and the angle as unknown. This is for views that have moved.
Bytes without_camera_geometry(ByteSpan source);

}  // namespace ff3d::photo
