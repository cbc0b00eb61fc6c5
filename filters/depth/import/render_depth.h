// Turns a renderer's Z into the depth of a scene. The relation is found in the first frame, and then kept, so
// that a sequence is steady.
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

    // `distances` are by view, and infinite where nothing is; empty for a view without. `disparity` is the
    // first view's, if the file has it. The scene has its views. Returns false if they do not tell how Z
    // relates to them.
    bool run(std::span<const Plane<float>> distances, const Plane<float>& disparity, Scene& scene,
             Executor& executor);

private:
    double focal_, baseline_, znear_;
    std::optional<Line> to_disparity_;  // from 1 / Z
    DisparityRange range_;
};

}  // namespace ff3d
