// The output geometry of a rendering filter: the number of views, their size and shape, and their layout.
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

    // Adapts a framing that was planned for an input of that size to a scene that is only `area` of it.
    Framing of_area(Rect area, Size input) const;
    bool operator==(const Framing& other) const {
        return scaled == other.scaled && window == other.window && inner == other.inner;
    }
    double view_aspect() const { return pixel_aspect * layout.view.width / layout.view.height; }
};

Framing plan_framing(const FramingOptions& options, Size input, double input_pixel_aspect);

}  // namespace ff3d
