#include "filters/display/lenticular/lens_sheet.h"

#include "core/error.h"

namespace ff3d {

double LensSheet::phase(int x, int y, int channel) const {
    const int up = height - 1 - y;
    const std::array cells{0, (x + up) % 2, x % 2, (up + 2 * (x % 2)) % 4, up % 2};
    return origins[cells[cell_mode] % origins.size()][channel] + x * per_column + y * per_row;
}

LensSheet LensSheet::reversed() const {
    LensSheet sheet = *this;
    sheet.per_column = -per_column;
    sheet.per_row = -per_row;
    for (std::array<double, 3>& origin : sheet.origins) origin = {-origin[0], -origin[1], -origin[2]};
    return sheet;
}

LensSheet slanted_panel(double pitch, double slant, double offset, bool bgr) {
    require(pitch >= 1, "pitch is ", pitch, ", but a lens must cover at least 1 subpixel");
    LensSheet sheet{.per_column = 3 / pitch, .per_row = -3 * slant / pitch, .footprint = 1 / pitch};
    for (int channel = 0; channel < 3; ++channel)
        sheet.origins[0][channel] = ((bgr ? 2 - channel : channel) + offset) / pitch;
    return sheet;
}

// A lens mirrors its strips, so the leftmost view lies at its right edge.
LensSheet printed_sheet(double lpi, double dpi, double slant, double offset) {
    require(lpi > 0 && dpi >= 2 * lpi, "lpi is ", lpi, " and dpi ", dpi,
            ", but a lens must cover at least 2 pixels");
    const double step = lpi / dpi / std::hypot(1, slant);
    LensSheet sheet{.per_column = step, .per_row = -slant * step, .footprint = step, .averages = true};
    sheet.origins[0].fill(step / 2 + offset);
    return sheet.reversed();
}

// The maker's y axis points up, and pixel centres lie at a half.
LensSheet looking_glass(const DisplayCalibration& calibration, double offset) {
    const double flip = calibration.flips_x ? -1 : 1;
    const double per_column =
        calibration.pitch / calibration.dpi * std::cos(std::atan(1 / calibration.slope));
    const double upwards = per_column * flip / calibration.slope;
    std::vector<std::array<DisplayCalibration::Offset, 3>> cells = calibration.cells;
    if (cells.empty()) {
        const auto stripe = [&](int channel) {
            return DisplayCalibration::Offset{flip * (calibration.flips_subpixels ? 2 - channel : channel) /
                                              3};
        };
        cells.push_back({stripe(0), stripe(1), stripe(2)});
    }
    LensSheet sheet{per_column,    -upwards, {}, calibration.cell_mode, calibration.screen.height,
                    per_column / 3};
    for (const auto& cell : cells) {
        std::array<double, 3>& origin = sheet.origins.emplace_back();
        for (int channel = 0; channel < 3; ++channel) {
            origin[channel] = per_column * (0.5 + cell[channel].x) +
                              upwards * (sheet.height - 0.5 + cell[channel].y) - calibration.center - offset;
        }
    }
    return calibration.inverts_views ? sheet.reversed() : sheet;
}

}  // namespace ff3d
