// What stands in mvdsrc's room. Lengths are in metres, the floor is at y = 0, and the camera is above the
// origin.
#pragma once

#include <vector>

#include "core/colour.h"
#include "filters/source/solids.h"

namespace ff3d::room {

enum class Material { kMatt, kGlossy, kGlowing, kWood, kPlanks, kRug, kWallpaper, kSegments, kPainting };

struct Part {
    solids::Solid solid;
    Colour colour;  // linear light
    Material material = Material::kMatt;

    Colour colour_at(const solids::Point& point) const;
};

// A piece of furniture with its bounding box. A ray that misses the box need not be tested against the parts.
struct Item {
    solids::Solid bounds;
    std::vector<Part> parts;
};

// Returns the furniture at that time. Only a bouncing ball moves.
std::vector<Item> furnish(double time);
// What the window shows in that direction.
Colour outdoors(const solids::Point& direction);

}  // namespace ff3d::room
