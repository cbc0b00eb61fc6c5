// Decides whether the views that are asked for need the general renderer, and where its cameras stand.
#pragma once

#include "filters/render/general/camera_path.h"
#include "filters/render/row/view_row.h"

namespace ff3d::rig {

struct Shot {
    std::vector<Camera> cameras;  // one for each view of the row
    DisparityRange depths;        // that they may see, in the path's unit
};

// Returns nothing if the views lie on the scene's own row, where the row renderer serves. `name`, unless
// empty, is the camera at the centre of the views. If that camera lies on the scene's row, `row` is moved
// there.
std::optional<Shot> plan_shot(const SceneInfo& info, const CameraPath& path, const std::string& name,
                              const Move& move, ViewRow& row);

}  // namespace ff3d::rig
