// Decides whether the views that are asked for need the general renderer, and where its cameras stand.
#pragma once

#include "filters/render/general/camera_path.h"
#include "filters/render/row/view_row.h"

namespace ff3d::rig {

struct Shot {
    std::vector<Camera> cameras;  // one for each view of the row
    DisparityRange depths;        // that they may see, in the path's unit
};

// Nothing if the views lie on the scene's own row. `name`, unless empty, is the camera at the row's centre;
// if that lies on the scene's row, `row` is moved there.
std::optional<Shot> plan_shot(const SceneInfo& info, const CameraPath& path, const std::string& name,
                              const Move& move, ViewRow& row);

}  // namespace ff3d::rig
