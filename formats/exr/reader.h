// A renderer's OpenEXR file: its views and their Z, from whatever parts and layers hold them.
#pragma once

#include <array>
#include <string>
#include <vector>

#include "core/plane.h"
#include "formats/bytes.h"

namespace ff3d::exr {

// Each plane has the size of the display window, or is empty.
struct View {
    std::array<PlaneBuffer<float>, 3> rgb;  // linear light, over black
    PlaneBuffer<float> distance;            // infinite where nothing is
};

struct Image {
    Size size;
    double pixel_aspect = 1;
    std::vector<View> views{};       // from the left
    PlaneBuffer<float> disparity{};  // of the first view towards the second, as ff3d counts it
    bool has_colour = false;
};

struct Choice {
    std::string layer{};          // of the colours; empty for the likeliest
    std::string depth_channel{};  // empty for the likeliest
};

// Limits: ff3d's own for a frame, also for the data windows, and 1024 parts.
Image read(ByteSpan file, const Choice& choice);

}  // namespace ff3d::exr
