#include "filters/render/layout/layout.h"

#include "core/limits.h"

namespace ff3d {
namespace {

// The squarest grid that the views fill, with no fewer columns than rows.
Size squarest_grid(int views) {
    int rows = static_cast<int>(std::sqrt(views));
    while (views % rows != 0) --rows;
    return {views / rows, rows};
}

}  // namespace

Rect tile_in(Size canvas, Size grid, int index, bool quilt) {
    const Size tile{canvas.width / grid.width, canvas.height / grid.height};
    const int column = index % grid.width;
    const int row = index / grid.width;
    if (!quilt) return {column * tile.width, row * tile.height, tile.width, tile.height};
    // Quilts round their pitch, which can take the last tile past the edge.
    const auto start = [](int at, int count, int length) {
        return std::min(at * round_to_int(1.0 * length / count), length - length / count);
    };
    return {start(column, grid.width, canvas.width),
            canvas.height - tile.height - start(row, grid.height, canvas.height), tile.width, tile.height};
}

bool Layout::splits_chroma(int shift_x, int shift_y) const {
    for (int index = 0; index < grid.area(); ++index) {
        const Rect area = tile(index);
        if (area.x % (1 << shift_x) != 0 || area.y % (1 << shift_y) != 0) return true;
    }
    return false;
}

Layout plan_layout(const LayoutOptions& options, Size view) {
    const LayoutKind kind = options.kind;
    Layout layout{kind, options.views, {1, 1}, view, view};
    require(options.grid.empty() || kind == LayoutKind::kQuilt, "grid needs layout=quilt");
    if (!options.grid.empty()) {
        check_view_count(options.grid.area());
        require(options.views == 0 || options.views == options.grid.area(), "grid=", options.grid, " holds ",
                options.grid.area(), " views, but views=", options.views);
        layout.views = static_cast<int>(options.grid.area());
    } else if (options.views == 0) {
        layout.views = kind == LayoutKind::kNone || kind == LayoutKind::kRgbd ? 1 : 2;
    }
    check_view_count(layout.views);
    switch (kind) {
        case LayoutKind::kSideBySide: layout.grid = {layout.views, 1}; break;
        case LayoutKind::kTopBottom: layout.grid = {1, layout.views}; break;
        case LayoutKind::kQuilt:
            layout.grid = options.grid.empty() ? squarest_grid(layout.views) : options.grid;
            break;
        case LayoutKind::kAnaglyph:
            require(layout.views >= 2, "layout=anaglyph needs two views, but views=1");
            break;
        case LayoutKind::kRgbd: layout.grid = {2, 1}; break;
        case LayoutKind::kNone: break;
    }
    check_size(view, "a view");
    if (options.half) {
        require(layout.is_stereo_pair() || kind == LayoutKind::kRgbd,
                "half needs layout=sbs or tb with two views, or layout=rgbd");
        require(!layout.tile(0).size().empty(), "a view of ", view, " is too small for half");
    } else {
        layout.canvas = {view.width * layout.grid.width, view.height * layout.grid.height};
    }
    check_size(layout.canvas, concat("the picture of ", layout.grid, " tiles of ", view));
    return layout;
}

}  // namespace ff3d
