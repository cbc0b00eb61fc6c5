// Tells from two thumbnails what stock filters did to a base view.
#pragma once

#include "core/thumbnail.h"

namespace ff3d {

enum class BaseChange {
    kNone,       // at most resized or retagged: the sample values mean what they did
    kConverted,  // the same colours in another pixel format, range or matrix
    kColour,     // other colours in the same places
    kGeometry,   // cropped, padded, flipped, rotated or replaced
};

BaseChange classify_change(const Thumbnail& before, const Thumbnail& after);

}  // namespace ff3d
