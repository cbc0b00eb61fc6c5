// The options that both renderers share.
#pragma once

#include <vector>

#include "filters/render/row/prepared_depth.h"

namespace ff3d {

enum class Fill { kTexture, kSmooth };

struct RenderOptions {
    std::vector<int> sources{};  // the stored views that may give colour; empty for all
    EdgeTreatment edges{};
    Fill fill = Fill::kTexture;
    // Whether holes first take what earlier frames showed.
    bool temporal = false;
};

// Returns the views that the options allow as sources, from the left. Throws if they name one that is not
// there.
std::vector<int> usable_views(const RenderOptions& options, const SceneInfo& info);

// A place on the scene's row.
struct Viewpoint {
    double position = 0;
    // The disparity, in the scene's own pixels, that stays where the base view shows it.
    double convergence = 0;
};

}  // namespace ff3d
