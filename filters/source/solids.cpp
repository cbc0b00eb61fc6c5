#include "filters/source/solids.h"

#include <algorithm>

namespace ff3d::solids {
namespace {

// The radius of a cone at a local height is the first of these plus the second times that height.
std::pair<double, double> cone_profile(double taper) {
    const double widest = std::max(taper, 1.0);
    return {(taper + 1) / 2 / widest, (taper - 1) / 2 / widest};
}

}  // namespace

Point Solid::local(const Point& point) const {
    Point result{};
    for (int axis = 0; axis < 3; ++axis)
        result[axis] = 2 * (point[axis] - low[axis]) / (high[axis] - low[axis]) - 1;
    return result;
}

double Solid::distance(const Ray& ray) const {
    double enter = 0, leave = HUGE_VAL;
    for (int axis = 0; axis < 3; ++axis) {
        const double inverse = 1 / ray.direction[axis], first = (low[axis] - ray.origin[axis]) * inverse,
                     second = (high[axis] - ray.origin[axis]) * inverse;
        enter = std::max(enter, std::min(first, second));
        leave = std::min(leave, std::max(first, second));
    }
    if (enter > leave) return HUGE_VAL;
    if (shape == Shape::kBox) return enter;

    // In local coordinates the surface is x^2 + z^2 = 1 - y^2, or the square of the cone's radius.
    const Point from = local(ray.at(enter)), next = local(ray.at(enter + 1)),
                step{next[0] - from[0], next[1] - from[1], next[2] - from[2]};
    const auto [middle, slope] = cone_profile(taper);
    const bool is_ball = shape == Shape::kBall;
    const double sign = is_ball ? 1 : -1, height = is_ball ? from[1] : middle + slope * from[1],
                 rise = is_ball ? step[1] : slope * step[1];
    const double a = step[0] * step[0] + step[2] * step[2] + sign * rise * rise,
                 b = from[0] * step[0] + from[2] * step[2] + sign * height * rise;
    const double c = from[0] * from[0] + from[2] * from[2] + sign * height * height - (is_ball ? 1 : 0);
    if (c <= 0) return enter;
    const double discriminant = b * b - a * c,
                 further = discriminant >= 0 ? c / (std::sqrt(discriminant) - b) : -1;
    return further >= 0 && enter + further <= leave ? enter + further : HUGE_VAL;
}

Point Solid::normal(const Point& point) const {
    Point at = local(point);
    const auto outermost =
        std::ranges::max_element(at, {}, [](double value) { return std::abs(value); }) - at.begin();
    if (shape == Shape::kBox || (shape == Shape::kCone && std::abs(at[1]) > 1 - 1e-6)) {
        Point flat{};
        flat[outermost] = std::copysign(1, at[outermost]);
        return flat;
    }
    if (const auto [middle, slope] = cone_profile(taper); shape == Shape::kCone)
        at[1] = -slope * (middle + slope * at[1]);
    for (int axis = 0; axis < 3; ++axis) at[axis] /= high[axis] - low[axis];
    return normalised(at);
}

}  // namespace ff3d::solids
