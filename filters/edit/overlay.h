// Composites a 2D picture with alpha into all views of a scene, at one disparity.
#pragma once

#include <array>
#include <vector>

#include "core/scene.h"

namespace ff3d {

class Overlay {
public:
    // `picture` has alpha and no subsampling. `format` is the scene's.
    void set_picture(const Picture& picture, bool premultiplied, const PictureFormat& format,
                     Executor& executor);

    // Whether the picture is wholly transparent.
    bool empty() const { return area_.size().empty(); }

    // In all of these, the picture's top left corner is at (x, y) of the view.
    void draw(double x, int y, const Picture& view) const;
    // Writes `code` where the picture has at least half of its highest alpha. The map has the view's size.
    void draw_depth(double x, int y, uint16_t code, const DepthPlane& depth) const;
    // Calls visit(row, begin, end) for each row of a view of that size, with the columns from the first such
    // pixel to the last.
    void for_covered_rows(double x, int y, Size size, const std::function<void(int, int, int)>& visit) const;

private:
    // Where the visible area falls in a view.
    struct Shift;
    // Adds `weight` times the row of `plane` that falls on row `y` of the view, for `width` columns from
    // `left`.
    void add_row(const Plane<float>& plane, const Shift& shift, int y, int left, int width, float weight,
                 float* sum) const;
    const Plane<float>& alpha() const { return planes_[kAlpha].plane(); }

    static constexpr int kAlpha = 3;

    Rect area_;  // of the picture, around all that is not transparent
    // Of that area: the scene's colour planes times alpha, then alpha from 0 to 1. Their margins are 0.
    std::array<PlaneBuffer<float>, 4> planes_;
    float solid_ = 0;                        // half the highest alpha
    std::vector<std::array<int, 2>> spans_;  // for each row of the area, the columns that reach `solid_`
};

// Widens the range until it holds that disparity. It grows in coarse steps, so that it seldom changes from
// frame to frame.
DisparityRange range_with(const DisparityRange& range, double disparity, int view_width);

// Copies the scene and draws the overlay into it, at (x, y) of the base view. `to` has the views of `from`,
// full-size maps, and a range that holds the disparity. Its base view must already hold the picture.
void draw_overlay(const Scene& from, const Overlay& overlay, double x, int y, double disparity, Scene& to,
                  Executor& executor);

}  // namespace ff3d
