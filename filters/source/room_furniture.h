// What stands in mvdsrc's room. Lengths are in metres, the floor is at y = 0, and the camera is above the
// origin.
#pragma once

#include <vector>

#include "core/colour.h"
#include "filters/source/solids.h"

namespace ff3d::room {

enum class Finish { kMatt, kGlossy, kGlowing, kWood, kPlanks, kRug, kWallpaper, kSegments, kPainting };

struct Part {
    solids::Solid solid;
    Colour colour;  // linear light
    Finish finish = Finish::kMatt;

    Colour colour_at(const solids::Point& point) const;
};

// A ray that misses the bounds need not try the parts.
struct Item {
    solids::Solid bounds;
    std::vector<Part> parts;
};

// A ball bounces as time passes.
std::vector<Item> furnish(double time);
// What the window shows in that direction.
Colour outdoors(const solids::Point& direction);

}  // namespace ff3d::room
