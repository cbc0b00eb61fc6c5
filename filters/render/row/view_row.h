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

    // Fills in the defaults from the stored row: a single view lies at the base view, and several span the
    // whole row.
    static ViewRow over(const SceneInfo& stored, int views, std::optional<double> centre,
                        std::optional<double> span, double convergence);

    double spacing() const { return views > 1 ? span / (views - 1) : 1; }
    Viewpoint operator[](int index) const {
        return {centre + (index - (views - 1) / 2.0) * spacing(), convergence};
    }

    // Describes the output scene. Its views are at 0, 1, 2, ... again, so its disparity is that of one step
    // of this row.
    SceneInfo describe(const SceneInfo& stored, const Framing& framing, bool with_depth) const;
};

}  // namespace ff3d
