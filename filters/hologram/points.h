// The point-cloud hologram method: each pixel of the object sends out a spherical wave.
#pragma once

#include "filters/hologram/layers.h"

namespace ff3d::hologram {

// Makes the engine's wave the sum of all points, within the encoding's band. With `occlusion` a point lights
// only the part of the hologram that sees it.
void sum_points(const Object& object, const Optics& optics, const Grid& grid, const Beam& beam,
                bool occlusion, Engine& engine, Executor& executor);

// Counts the pairs of a point and a pixel that sum_points() computes, for all colours.
double count_point_pixels(const Object& object, const Optics& optics);

}  // namespace ff3d::hologram
