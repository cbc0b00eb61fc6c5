// Converts a renderer's Z pass to disparity. The mapping is fitted to the first frame and then kept, so that
// a sequence does not flicker.
#pragma once

#include <optional>
#include <span>

#include "core/scene.h"
#include "core/statistics.h"

namespace ff3d {

class RenderDepth {
public:
    // As mvdmerge's options of these names; 0 is "not given".
    RenderDepth(double focal, double baseline, double znear)
        : focal_(focal), baseline_(baseline), znear_(znear) {}

    // Fills the depth of a scene that already has its views. `distances` has a plane for each view, which is
    // empty if the view has no Z, and infinite on the background. `disparity` is the first view's, if the
    // file has it. Returns false if no mapping from Z to disparity could be fitted.
    bool run(std::span<const Plane<float>> distances, const Plane<float>& disparity, Scene& scene,
             Executor& executor);

private:
    double focal_, baseline_, znear_;
    std::optional<Line> to_disparity_;  // from 1 / Z
    DisparityRange range_;
};

}  // namespace ff3d
