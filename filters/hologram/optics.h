// The optical set-up that cgh and holorecon share, and what follows from it.
#pragma once

#include <array>
#include <optional>
#include <string>
#include <vector>

#include "filters/hologram/field.h"

namespace ff3d::hologram {

// kAligned differs from kSmooth for points alone: each starts in step with a plane wave, as layers always do.
enum class Phase { kSmooth, kRandom, kAligned };

// The fields are the filters' options. Colours are numbered R, G, B.
struct Optics {
    double pitch = 8;                                  // µm
    std::array<double, 3> wavelengths{638, 520, 450};  // nm
    double near = 10;                                  // mm
    double far = 20;
    Encoding encoding = Encoding::kDpac;
    std::optional<double> angle{};  // of the reference wave, in degrees
    Phase phase = Phase::kSmooth;

    // Throws, naming the limit, if the pixel pitch is too coarse for these settings.
    void validate() const;
    std::vector<std::string> warnings(Size size) const;

    double in_pixels(double millimetres) const { return millimetres * 1000 / pitch; }
    double wavelength(int colour) const { return wavelengths[colour] / 1000 / pitch; }
    // The whole viewing angle, in degrees.
    double viewing_angle(int colour) const;
    // How far light spreads to each side, in pixels, at the steepest angle that the pitch samples.
    double spread(int colour, double millimetres) const;

    // The coarsest Grid::step that holds all that the encoding's filter passes.
    Size coarsest_step() const;
    Grid grid_for(Size panel, double millimetres, Size step = {1, 1}) const;
    // The largest phase delay, in turns, of light in the encoding's band over that distance.
    double widest_lag(double millimetres) const;
    // Returns a propagation over `millimetres`. Its band is limited, so that light with `remaining` mm to go
    // does not wrap around the grid.
    Transfer step(const Grid& grid, int colour, double millimetres, double remaining) const;
    // Adds the Fourier filter that stands behind the panel, which passes only the encoding's signal.
    Transfer through_band(Transfer transfer, int colour) const;
    // The part of all frequencies that this filter passes.
    double band_share(int colour) const;

    // The operations that convert a wave in which white is 1 to the panel's values, and back. `of_points`
    // allows for a sum of points being a quarter turn behind a layer's wave.
    Operation encode(int colour, bool of_points = false) const;
    Operation decode(int colour, Slot from) const;

private:
    double carrier(int colour) const;
};

// Amplitude is the square root of linear light. Transfer curves are numbered as in ITU-T H.273; those that
// are not plain powers count as sRGB.
double amplitude_of(double coded, int transfer);
double coded_value_of(double amplitude, int transfer);

}  // namespace ff3d::hologram
