// Evenly spaced viewpoints, and the scene that their views form.
#pragma once

#include <optional>

#include "core/scene.h"
#include "filters/render/layout/framing.h"
#include "filters/render/options.h"

namespace ff3d {

struct ViewRow {
    int views = 1;
    double centre = 0;
    double span = 0;
    double convergence = 0;

    // Takes what is not given from the stored row: one view lies at the base view, several span it all.
    static ViewRow over(const SceneInfo& stored, int views, std::optional<double> centre,
                        std::optional<double> span, double convergence);

    double spacing() const { return views > 1 ? span / (views - 1) : 1; }
    Viewpoint operator[](int index) const {
        return {centre + (index - (views - 1) / 2.0) * spacing(), convergence};
    }

    // The views are numbered 0, 1, 2, ... again, so disparity is per step of this row.
    SceneInfo describe(const SceneInfo& stored, const Framing& framing, bool with_depth) const;
};

}  // namespace ff3d
