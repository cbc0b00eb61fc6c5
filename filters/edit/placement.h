// Where an edit has put a picture, and what that means for the scene's description.
#pragma once

#include "core/scene.h"

namespace ff3d {

// An affine map of picture coordinates: x' = xx * x + xy * y + dx, and y' = yx * x + yy * y + dy.
struct Placement {
    double xx = 1, xy = 0, dx = 0;
    double yx = 0, yy = 1, dy = 0;

    static Placement shift(double x, double y) { return {.dx = x, .dy = y}; }
    // The part of a picture that `window` frames comes to fill `size`.
    static Placement of_window(Rect window, Size size);
    static Placement stretch(Size from, Size to) { return of_window({0, 0, from.width, from.height}, to); }
    static Placement flip(Size size, bool across, bool down);
    static Placement transposition() { return {0, 1, 0, 1, 0, 0}; }
    // Clockwise, about the centres of both pictures.
    static Placement turn(Size from, Size to, double radians);

    Placement after(const Placement& first) const;
    Placement inverse() const;
    double determinant() const { return xx * yy - xy * yx; }
    // Whether what lay on one row still does. Only then can disparity stay horizontal.
    bool keeps_rows() const;
    bool reverses_rows() const { return keeps_rows() && xx < 0; }
    double disparity_factor() const;
    bool operator==(const Placement&) const = default;
};

// The scene after all its views have been placed so, in pictures of that size. If rows are reversed, so is
// the order of the views, and the base view follows its picture. Throws if a row of views no longer is one.
SceneInfo placed_scene(const SceneInfo& scene, const Placement& placement, Size size);

}  // namespace ff3d
