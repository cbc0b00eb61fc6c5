// How several views share one picture.
#pragma once

#include "core/geometry.h"

namespace ff3d {

enum class LayoutKind { kNone, kSideBySide, kTopBottom, kQuilt, kAnaglyph, kRgbd };

// Tile `index` of a picture that is cut into `grid` columns and rows. Tiles run rightwards, then downwards;
// those of a quilt run upwards from the bottom left.
Rect tile_in(Size canvas, Size grid, int index, bool quilt);

struct Layout {
    LayoutKind kind = LayoutKind::kNone;
    int views = 1;
    Size grid{1, 1};
    Size view;  // before `half` squeezes it
    Size canvas;

    Rect tile(int index) const { return tile_in(canvas, grid, index, kind == LayoutKind::kQuilt); }
    bool is_stereo_pair() const {
        return views == 2 && (kind == LayoutKind::kSideBySide || kind == LayoutKind::kTopBottom);
    }
    // Whether a subsampled chroma sample would belong to two tiles.
    bool splits_chroma(int shift_x, int shift_y) const;
};

// The options of the same names. `views` of 0 and an empty `grid` are "not given".
struct LayoutOptions {
    LayoutKind kind = LayoutKind::kNone;
    int views = 0;
    Size grid{};
    bool half = false;
};

Layout plan_layout(const LayoutOptions& options, Size view);

}  // namespace ff3d
