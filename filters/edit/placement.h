// The geometric transform of an edit, such as a crop or a flip, and its effect on the scene's description.
#pragma once

#include "core/scene.h"

namespace ff3d {

// An affine map of picture coordinates: x' = xx * x + xy * y + dx, and y' = yx * x + yy * y + dy.
struct Placement {
    double xx = 1, xy = 0, dx = 0;
    double yx = 0, yy = 1, dy = 0;

    static Placement shift(double x, double y) { return {.dx = x, .dy = y}; }
    // A crop to `window`, scaled to `size`.
    static Placement of_window(Rect window, Size size);
    static Placement stretch(Size from, Size to) { return of_window({0, 0, from.width, from.height}, to); }
    static Placement flip(Size size, bool across, bool down);
    static Placement transposition() { return {0, 1, 0, 1, 0, 0}; }
    // Clockwise, about the centres of both pictures.
    static Placement turn(Size from, Size to, double radians);

    Placement after(const Placement& first) const;
    Placement inverse() const;
    double determinant() const { return xx * yy - xy * yx; }
    // Whether horizontal lines stay horizontal. Only then does disparity stay horizontal too.
    bool keeps_rows() const;
    bool reverses_rows() const { return keeps_rows() && xx < 0; }
    double disparity_factor() const;
    bool operator==(const Placement&) const = default;
};

// Describes the scene after all its views have been transformed into pictures of that size. A mirror reverses
// the order of the views, and the base view stays the same picture. Throws if the views would no longer lie
// on a row.
SceneInfo placed_scene(const SceneInfo& scene, const Placement& placement, Size size);

}  // namespace ff3d
