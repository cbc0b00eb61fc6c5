#include "filters/source/room_furniture.h"

#include <numbers>

#include "core/random.h"
#include "filters/source/texture.h"

namespace ff3d::room {
namespace {

using solids::Point;
using solids::Shape;

constexpr Colour kWhite{0.85, 0.83, 0.78}, kOak{0.5, 0.26, 0.1}, kWalnut{0.2, 0.09, 0.04},
    kRed{0.6, 0.04, 0.03}, kYellow{0.9, 0.6, 0.04}, kBlue{0.03, 0.16, 0.5}, kTeal{0.03, 0.28, 0.3},
    kGreen{0.07, 0.3, 0.04}, kOrange{0.85, 0.25, 0.02};
constexpr std::array kPalette{kRed, kWhite, kBlue, kYellow, kTeal, kOrange};
constexpr double kBackWall = 5.6;

// From 0 to 1.
double chance(int seed) { return scramble(seed + 1000) / 0x1p32; }
double noise(double u, double v) { return TextureRow(v).at(u); }
Colour times(const Colour& colour, double factor) {
    return {colour[0] * factor, colour[1] * factor, colour[2] * factor};
}
Colour mix(const Colour& a, const Colour& b, double share) {
    return {std::lerp(a[0], b[0], share), std::lerp(a[1], b[1], share), std::lerp(a[2], b[2], share)};
}

Part box(Point low, Point high, Colour colour, Material material = Material::kMatt) {
    return {{Shape::kBox, low, high}, colour, material};
}
Part ball(Point centre, Point radii, Colour colour, Material material = Material::kGlossy) {
    return {{Shape::kBall,
             {centre[0] - radii[0], centre[1] - radii[1], centre[2] - radii[2]},
             {centre[0] + radii[0], centre[1] + radii[1], centre[2] + radii[2]}},
            colour,
            material};
}
Part cone(Point foot, double height, double bottom, double top, Colour colour,
          Material material = Material::kMatt) {
    const double radius = std::max(bottom, top);
    return {{Shape::kCone,
             {foot[0] - radius, foot[1], foot[2] - radius},
             {foot[0] + radius, foot[1] + height, foot[2] + radius},
             top / bottom},
            colour,
            material};
}

Item item_of(std::vector<Part> parts) {
    solids::Solid bounds{Shape::kBox, parts[0].solid.low, parts[0].solid.high};
    for (const Part& part : parts) {
        for (int axis = 0; axis < 3; ++axis) {
            bounds.low[axis] = std::min(bounds.low[axis], part.solid.low[axis]);
            bounds.high[axis] = std::max(bounds.high[axis], part.solid.high[axis]);
        }
    }
    return {bounds, std::move(parts)};
}

std::vector<Part> shell() {
    constexpr Colour kWall{0.66, 0.58, 0.44};
    return {box({-9, -1, -1}, {9, 0, kBackWall}, kOak, Material::kPlanks),
            box({-9, 2.8, -1}, {9, 3, kBackWall + 0.2}, kWhite),
            box({-1.3, 0, 2.6}, {1.5, 0.012, 4.5}, kRed, Material::kRug),
            box({-2.9, 0, 3}, {-2.7, 2.8, kBackWall}, kTeal, Material::kWallpaper),
            box({-9, 0, kBackWall}, {-0.7, 2.8, kBackWall + 0.2}, kWall, Material::kWallpaper),
            box({1.3, 0, kBackWall}, {9, 2.8, kBackWall + 0.2}, kWall, Material::kWallpaper),
            box({-0.7, 0, kBackWall}, {1.3, 0.85, kBackWall + 0.2}, kWall, Material::kWallpaper),
            box({-0.7, 2.3, kBackWall}, {1.3, 2.8, kBackWall + 0.2}, kWall, Material::kWallpaper),
            box({-9, 0, kBackWall - 0.03}, {9, 0.12, kBackWall}, kWhite)};
}

std::vector<Part> window_and_painting() {
    constexpr double kFront = kBackWall - 0.03, kBack = kBackWall + 0.04;
    std::vector<Part> parts{
        box({-0.8, 0.8, kBackWall - 0.15}, {1.4, 0.86, kBack}, kWhite),
        box({1.8, 1.25, kFront}, {2.8, 2.05, kBack}, kWalnut, Material::kWood),
        box({1.86, 1.31, kFront - 0.005}, {2.74, 1.99, kBack}, kOrange, Material::kPainting)};
    for (const double x : {-0.7, -0.03, 0.63, 1.3})
        parts.push_back(box({x - 0.025, 0.86, kFront}, {x + 0.025, 2.3, kBack}, kWhite));
    for (const double y : {1.8, 2.3})
        parts.push_back(box({-0.725, y - 0.025, kFront}, {1.325, y + 0.025, kBack}, kWhite));
    return parts;
}

void add_bookcase(std::vector<Item>& items) {
    constexpr double kLeft = -2.45, kRight = -1.2, kFront = kBackWall - 0.4, kShelf = 0.42;
    items.push_back(
        item_of({box({kLeft - 0.04, 0, kFront}, {kLeft, 2.14, kBackWall}, kWalnut, Material::kWood),
                 box({kRight, 0, kFront}, {kRight + 0.04, 2.14, kBackWall}, kWalnut, Material::kWood),
                 box({kLeft, 2.1, kFront}, {kRight, 2.14, kBackWall}, kWalnut, Material::kWood),
                 box({kLeft, 0, kBackWall - 0.05}, {kRight, 2.1, kBackWall}, kWalnut)}));
    for (int shelf = 0, seed = 0; shelf < 5; ++shelf) {
        const double y = shelf * kShelf + 0.04;
        std::vector<Part> parts{
            box({kLeft, y - 0.04, kFront}, {kRight, y, kBackWall}, kWalnut, Material::kWood)};
        for (double x = kLeft + 0.01, width = 0; x < kRight - 0.1 - 0.4 * chance(shelf); x += width + 0.006) {
            width = 0.04 + 0.05 * chance(++seed);
            parts.push_back(
                box({x, y, kFront + 0.02 + 0.05 * chance(seed + 100)},
                    {x + width, y + 0.22 + 0.12 * chance(seed + 200), kBackWall},
                    times(kPalette[scramble(seed) % kPalette.size()], 0.5 + 0.5 * chance(seed + 300))));
        }
        items.push_back(item_of(std::move(parts)));
    }
}

std::vector<Part> sofa() {
    std::vector<Part> parts{box({1.5, 0.08, 4.6}, {3.1, 0.36, 5.4}, kBlue),
                            box({1.5, 0.36, 5.25}, {3.1, 0.9, 5.45}, kBlue),
                            ball({1.95, 0.68, 5.1}, {0.24, 0.22, 0.1}, kYellow, Material::kMatt)};
    for (const double x : {1.5, 3.1})
        parts.push_back(ball({x, 0.38, 5}, {0.15, 0.36, 0.5}, kBlue, Material::kMatt));
    for (const double x : {1.95, 2.65})
        parts.push_back(ball({x, 0.38, 4.95}, {0.42, 0.12, 0.42}, times(kBlue, 1.3), Material::kMatt));
    return parts;
}

std::vector<Part> table() {
    constexpr double kX = 0.1, kTop = 0.62, kZ = 3.3;
    std::vector<Part> parts{
        cone({kX, kTop - 0.04, kZ}, 0.04, 0.6, 0.62, kOak, Material::kWood),
        cone({kX - 0.15, kTop, kZ - 0.1}, 0.08, 0.1, 0.22, kWhite, Material::kGlossy),
        ball({kX + 0.27, kTop + 0.12, kZ + 0.1}, {0.1, 0.125, 0.1}, kTeal),
        cone({kX + 0.27, kTop + 0.2, kZ + 0.1}, 0.12, 0.03, 0.05, kTeal, Material::kGlossy),
        cone({kX + 0.27, kTop + 0.3, kZ + 0.1}, 0.2, 0.006, 0.006, kGreen),
        ball({kX + 0.27, kTop + 0.53, kZ + 0.1}, {0.04, 0.055, 0.04}, kRed)};
    for (int index = 0; index < 4; ++index) {
        const double angle = 0.5 + index * std::numbers::pi / 2, right = std::cos(angle),
                     back = std::sin(angle);
        parts.push_back(cone({kX + 0.45 * right, 0, kZ + 0.45 * back}, kTop - 0.04, 0.018, 0.032, kWalnut,
                             Material::kWood));
        parts.push_back(ball({kX - 0.15 + 0.1 * right, kTop + 0.12, kZ - 0.1 + 0.1 * back},
                             {0.066, 0.062, 0.066}, std::array{kYellow, kGreen, kRed, kOrange}[index]));
    }
    return parts;
}

std::vector<Part> lamp() {
    return {cone({-1, 0, 4.5}, 0.04, 0.18, 0.15, kWalnut, Material::kGlossy),
            cone({-1, 0, 4.5}, 1.5, 0.014, 0.014, kWalnut),
            cone({-1, 1.42, 4.5}, 0.34, 0.27, 0.15, {1, 0.72, 0.36}, Material::kGlowing)};
}

std::vector<Part> plant() {
    constexpr double kX = -1.2, kZ = 2.7;
    std::vector<Part> parts{cone({kX, 0, kZ}, 0.34, 0.14, 0.2, times(kOrange, 0.6)),
                            cone({kX, 0.3, kZ}, 0.8, 0.018, 0.01, kWalnut)};
    for (int leaf = 0; leaf < 40; ++leaf) {
        const double angle = 2.4 * leaf, rise = leaf / 40.0,
                     reach = 0.05 + 0.2 * std::sin(0.5 + 2.5 * rise) * (0.5 + 0.5 * chance(leaf));
        parts.push_back(ball({kX + reach * std::cos(angle), 0.62 + 0.55 * rise, kZ + reach * std::sin(angle)},
                             {0.075, 0.035, 0.075}, mix(kGreen, {0.25, 0.5, 0.05}, chance(leaf + 50))));
    }
    return parts;
}

}  // namespace

Colour Part::colour_at(const Point& point) const {
    const auto [x, y, z] = point;
    switch (material) {
        case Material::kWood: return times(colour, 0.7 + 0.6 * noise(60 * x + 90 * y, 700 * z + 40 * y));
        case Material::kPlanks: {
            const double plank = std::floor(x / 0.18), seam = x / 0.18 - plank < 0.04 ? 0.45 : 1;
            return times(colour, seam * (0.55 + 0.35 * chance(static_cast<int>(plank)) +
                                         0.4 * noise(600 * x, 40 * z + 77 * plank)));
        }
        case Material::kRug: {
            const Point at = solid.local(point);
            const double border = std::max(std::abs(at[0]), std::abs(at[2])),
                         diamond = std::abs(std::remainder(x, 0.4)) + std::abs(std::remainder(z, 0.4));
            return times(border > 0.93    ? kWhite
                         : border > 0.82  ? kTeal
                         : diamond < 0.07 ? kYellow
                         : diamond > 0.3  ? kWhite
                                          : colour,
                         0.6 + 0.4 * noise(900 * x, 900 * z));
        }
        case Material::kWallpaper:
            return times(colour, (std::abs(std::remainder(x + z, 0.2)) < 0.05 ? 0.92 : 0.84) +
                                     0.14 * noise(300 * (x + z), 300 * y));
        case Material::kSegments: {
            const Point at = solid.local(point);
            return at[1] > 0.93
                       ? kWhite
                       : kPalette[static_cast<int>(3 + 2.999 * std::atan2(at[2], at[0]) / std::numbers::pi)];
        }
        case Material::kPainting: {
            const Point at = solid.local(point);
            if (at[1] < -0.3 + 0.08 * std::sin(9 * at[0])) return mix(kBlue, kTeal, noise(200 * x, 900 * y));
            return std::hypot(1.3 * at[0] - 0.3, at[1] - 0.1) < 0.3 ? kYellow
                                                                    : mix(colour, kRed, (at[1] + 0.4) / 1.4);
        }
        default: return times(colour, 0.9 + 0.2 * noise(700 * (x + z), 700 * y));
    }
}

std::vector<Item> furnish(double time) {
    constexpr double kBallRadius = 0.17;
    std::vector<Item> items;
    for (std::vector<Part> parts : {table(), plant(), sofa(), lamp(), window_and_painting()})
        items.push_back(item_of(std::move(parts)));
    add_bookcase(items);
    items.push_back(item_of(
        {ball({0.9 + 0.15 * std::sin(0.8 * time), kBallRadius + 0.5 * std::abs(std::cos(2.5 * time)), 2.25},
              {kBallRadius, kBallRadius, kBallRadius}, kWhite, Material::kSegments)}));
    items.push_back(item_of(shell()));
    return items;
}

Colour outdoors(const Point& direction) {
    const double across = direction[0] / std::abs(direction[2]), up = direction[1] / std::abs(direction[2]),
                 grain = noise(1500 * across, 4000 * up);
    if (up < -0.025 + 0.015 * std::sin(22 * across + 1))
        return mix({0.1, 0.3, 0.04}, {0.35, 0.55, 0.1}, grain);
    if (up < 0.02 + 0.025 * std::sin(17 * across) + 0.008 * std::sin(61 * across))
        return mix({0.14, 0.28, 0.36}, {0.24, 0.4, 0.46}, grain);
    return mix(mix({0.6, 0.78, 0.95}, {0.16, 0.4, 0.9}, std::min(5 * up, 1.0)), {1, 1, 1},
               std::clamp(3 * noise(500 * across, 1500 * up) - 1.7, 0.0, 0.9));
}

}  // namespace ff3d::room
