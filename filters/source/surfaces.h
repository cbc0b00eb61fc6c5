// The flat objects of mvdsrc's test scenes.
#pragma once

#include <vector>

#include "core/colour.h"

namespace ff3d {

// A flat object. Lengths and disparities are in picture widths, as seen from position 0, with the
// origin at the left edge and half way down.
struct Surface {
    double x = 0, y = 0;
    double half_width = 0, half_height = 0;
    double disparity = 0;
    Colour dark{}, light{};
    double slope_x = 0, slope_y = 0;  // of the disparity
    bool round = false;
};

// Where a length on the surface of that number lies in the texture. The pattern keeps its size in small
// pictures, where it would alias, and grows with large ones.
inline double texel_of(double length, size_t surface, Size picture) {
    return length * (2.0 * std::min(picture.width, 960)) + 97.0 * static_cast<double>(surface + 1);
}

}  // namespace ff3d
