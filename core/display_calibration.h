// The calibration of a lenticular display.
#pragma once

#include <array>
#include <vector>

#include "core/geometry.h"

namespace ff3d {

// What a Looking Glass panel's visual.json says, under the maker's names.
struct DisplayCalibration {
    struct Offset {
        double x = 0;
        double y = 0;
    };

    Size screen;
    double pitch = 0;   // lenses an inch, across their axis
    double slope = 0;   // rows for each column along a lens
    double center = 0;  // in lenses
    double dpi = 0;
    bool inverts_views = true;
    bool flips_x = false;
    bool flips_y = false;
    bool flips_subpixels = false;
    int cell_mode = 0;
    std::vector<std::array<Offset, 3>> cells{};  // where R, G and B lie, in pixels; empty for stripes
};

}  // namespace ff3d
