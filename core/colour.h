// The affine maps between a format's sample values and R'G'B' from 0 to 1.
#pragma once

#include <array>

#include "core/picture.h"

namespace ff3d {

using Colour = std::array<double, 3>;

struct ColourTransform {
    std::array<Colour, 3> matrix{};
    Colour offset{};

    Colour operator()(const Colour& colour) const;
    // The transform that applies `first`, then this one.
    ColourTransform after(const ColourTransform& first) const;
};

// An unspecified matrix counts as BT.601, as in the rest of FFmpeg. Grey uses the first sample only.
ColourTransform rgb_to_samples(const PictureFormat& format);
ColourTransform samples_to_rgb(const PictureFormat& format);

// The sRGB transfer function and its inverse, on values from 0 to 1.
double srgb_to_light(double coded);
double light_to_srgb(double light);

}  // namespace ff3d
