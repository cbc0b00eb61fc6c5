// Boxes, balls and upright cones, and where a ray meets them. x runs right, y up and z away from the camera.
#pragma once

#include <array>
#include <cmath>

namespace ff3d::solids {

using Point = std::array<double, 3>;

struct Ray {
    Point origin, direction;

    Point at(double distance) const {
        return {origin[0] + distance * direction[0], origin[1] + distance * direction[1],
                origin[2] + distance * direction[2]};
    }
};

enum class Shape { kBox, kBall, kCone };

// Each shape fills the box from `low` to `high`.
struct Solid {
    Shape shape;
    Point low, high;
    double taper = 1;  // a cone's radius at the top, as a share of that at the bottom

    // Returns the distance to the ray's first hit, in lengths of its direction, or infinity for a miss. A ray
    // that starts inside a box hits it at once.
    double distance(const Ray& ray) const;
    // Of unit length, at a point on the surface.
    Point normal(const Point& point) const;
    // From -1 to 1 across the box, in each direction.
    Point local(const Point& point) const;
};

inline double dot(const Point& a, const Point& b) { return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]; }
inline Point normalised(const Point& a) {
    const double length = std::sqrt(dot(a, a));
    return {a[0] / length, a[1] / length, a[2] / length};
}

}  // namespace ff3d::solids
