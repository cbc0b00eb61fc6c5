// The object as one spherical wave for each pixel.
#pragma once

#include "filters/hologram/layers.h"

namespace ff3d::hologram {

// Makes the engine's wave the sum of all points, within the encoding's band. With `occlusion` a point lights
// only the part of the hologram that sees it.
void sum_points(const Object& object, const Optics& optics, const Grid& grid, const Beam& beam,
                bool occlusion, Engine& engine, Executor& executor);

// How many times that adds a point to a pixel, for all colours.
double count_point_pixels(const Object& object, const Optics& optics);

}  // namespace ff3d::hologram
