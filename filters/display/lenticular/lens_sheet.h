// The geometry of a lenticular sheet or a parallax barrier, which says what view each subpixel shows.
#pragma once

#include <array>
#include <vector>

#include "core/display_calibration.h"
#include "core/geometry.h"

namespace ff3d {

// A subpixel's phase runs from 0 to 1 across the views, from the leftmost; it is taken modulo 1.
struct LensSheet {
    double per_column = 0;
    double per_row = 0;
    // The phases of R, G and B at pixel (0, 0), for each kind of subpixel cell.
    std::vector<std::array<double, 3>> origins{{}};
    int cell_mode = 0;
    int height = 0;
    // The span of phases that one subpixel covers. With `averages` the subpixel shows their mean, as a
    // print's pixels do.
    double footprint = 0;
    bool averages = false;

    double phase(int x, int y, int channel) const;
    LensSheet reversed() const;
};

// Van Berkel's model. `pitch` and `offset` are in subpixels along a row; `slant` is the tangent of the
// lenses' angle from the vertical, positive if they run down to the right.
LensSheet slanted_panel(double pitch, double slant, double offset, bool bgr);
// `offset` is in lenses.
LensSheet printed_sheet(double lpi, double dpi, double slant, double offset);
LensSheet looking_glass(const DisplayCalibration& calibration, double offset);

}  // namespace ff3d
