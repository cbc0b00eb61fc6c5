// What a rendering stage puts out: how many views, of what size and shape, in what layout.
#pragma once

#include <string>

#include "filters/render/layout/layout.h"

namespace ff3d {

// How a picture meets a view of another aspect. It keeps its shape either way.
enum class Fit { kCrop, kPad };

// The options of the same names. Each one that is given overrides its part of the display's preset.
struct FramingOptions {
    LayoutOptions layout{};
    Size size{};
    std::string display{};
    double aspect = 0;
    Fit fit = Fit::kCrop;
};

struct Framing {
    Layout layout;
    double pixel_aspect = 1;
    Size scaled;  // the size that the scene is rendered at
    Rect window;  // the part of the scaled scene that is shown
    Rect inner;   // where the window lies in a view; the rest is black

    // For a scene that is `area` of the input, of that size, for which this framing was planned.
    Framing of_area(Rect area, Size input) const;
    bool operator==(const Framing& other) const {
        return scaled == other.scaled && window == other.window && inner == other.inner;
    }
    double view_aspect() const { return pixel_aspect * layout.view.width / layout.view.height; }
};

Framing plan_framing(const FramingOptions& options, Size input, double input_pixel_aspect);

}  // namespace ff3d
