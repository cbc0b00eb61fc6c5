// Rectification: finds the ideal row of parallel cameras that comes closest to a rig.
#pragma once

#include "filters/render/general/camera_path.h"

namespace ff3d::rig {

struct Rectification {
    SceneInfo info;         // its rig holds the new cameras, named (0), (1) and so on, after the old ones
    DisparityRange depths;  // what its codes stand for, in the unit of the old scene's path
};

// Throws if the cameras stand in no line at all, or too far from one for a scene without depth.
Rectification plan_rectification(const SceneInfo& info, const CameraPath& path);

}  // namespace ff3d::rig
