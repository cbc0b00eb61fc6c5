// Removes black bars, or pads a 360-degree picture, before it is processed. Stages that move pixels sideways
// take what lies beyond a picture's edge to be unknown, which is wrong at a bar or at the seam of a panorama.
#pragma once

#include "core/payload.h"

namespace ff3d {

class Surround {
public:
    // Returns the scene without its bars. If it `wraps`, each side is instead padded with pixels from the
    // other side. Any other scene is returned as it is. The result is valid until the next call.
    const Scene& adapt(const Scene& scene, bool wraps, bool finds_bars, Executor& executor);
    // The area of the original that the result covers. With padding it starts left of 0.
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
