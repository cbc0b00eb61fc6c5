// Composes side-by-side, top-bottom, quilt and anaglyph pictures.
#pragma once

#include <array>
#include <functional>

#include "core/executor.h"
#include "core/picture.h"
#include "filters/render/layout/anaglyph.h"
#include "filters/render/layout/layout.h"

namespace ff3d {

// Puts views into one picture.
class Composer {
public:
    // A callback that supplies view `index`. It returns either an existing picture, or `space` after drawing
    // the view there. The two parts of layout=rgbd count as views 0 and 1.
    using ViewSource = std::function<Picture(int index, const Picture& space)>;

    Composer(const Layout& layout, AnaglyphKind anaglyph) : layout_(layout), anaglyph_(anaglyph) {}

    const Layout& layout() const { return layout_; }
    // The views have `format`. The canvas may have finer chroma than they do.
    void compose(const PictureFormat& format, const ViewSource& source, const Picture& canvas,
                 Executor& executor);

private:
    void clear_spare_edges(const Picture& canvas) const;

    Layout layout_;
    AnaglyphKind anaglyph_;
    std::array<PictureBuffer, 2> spaces_;
};

// Shows depth codes from black to white in the picture's own range. Both have one size.
void draw_depth(const DepthPlane& depth, const Picture& picture, Executor& executor);

}  // namespace ff3d
