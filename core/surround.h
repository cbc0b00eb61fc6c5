// Stages that move pixels sideways take what lies beyond a picture's edge to be unknown. That is wrong where
// the edge is a black bar, or the seam of a 360-degree picture. This gives them a scene for which it is
// right.
#pragma once

#include "core/payload.h"

namespace ff3d {

class Surround {
public:
    // The scene without its bars; or, if it `wraps`, with a margin on each side that continues it. Else the
    // scene itself. Valid until the next call.
    const Scene& adapt(const Scene& scene, bool wraps, bool finds_bars, Executor& executor);
    // Where that lies in the pixels of the original. A margin starts left of 0.
    Rect area() const { return area_; }

private:
    Rect find_bars(const Scene& scene) const;
    void wrap(const Scene& scene, Executor& executor);
    void crop(const Scene& scene);

    Size size_;
    Rect area_;
    SceneBuffer wrapped_;
    Scene cropped_;
};

// The part of a map that covers `area` of a view of that size.
Rect area_in_map(Rect area, Size view, Size map);

// Gives each transparent pixel the colour of a visible one nearby, so that interpolation cannot bring a
// hidden colour out.
void hide_transparent_colours(const Picture& picture);

}  // namespace ff3d
