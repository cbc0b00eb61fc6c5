// Converts a frame to a depth network's input. Networks are trained on ordinary sRGB photos, so any other
// picture is made to look like one.
#pragma once

#include "core/guide.h"
#include "filters/depth/model/network.h"

namespace ff3d {

// Numbered as in ITU-T H.273.
struct ColourTags {
    int matrix = kMatrixUnspecified;
    int transfer = 2;
    int primaries = 2;
};

// Returns R'G'B' with BT.709's primaries, from 0 to 1. HDR and linear light are tone mapped. `tags.matrix` is
// that of the guide's source, if that was YUV.
FloatImage network_picture(const Guide& guide, ColourTags tags, Size size);

}  // namespace ff3d
