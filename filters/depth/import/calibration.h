// Applies a camera calibration in mvdmerge: gives the scene its cameras, and converts its depth maps to match
// them.
#pragma once

#include "filters/depth/import/depth_import.h"

namespace ff3d {

class Calibration {
public:
    struct View {
        size_t camera = 0;
        double znear = 0;  // 0 where the options say
        double zfar = 0;
    };

    // With `world_depth` the maps hold the world's Z, and not the distance along their camera's axis.
    Calibration(std::vector<RigCamera> cameras, std::vector<View> views, const DepthMeaning& meaning,
                bool world_depth, const SceneInfo& info);

    // The scene's description, with the cameras and their positions.
    const SceneInfo& info() const { return info_; }
    // Returns the settings with which DepthImporter must read the maps.
    DepthMeaning meaning(DepthMeaning given) const;
    // Completes a scene whose depth the importer has just filled.
    void finish(Scene& scene, Executor& executor) const;

private:
    std::vector<View> views_;
    SceneInfo info_;
    bool from_distances_;  // else the maps hold the row's disparities as they are
    bool world_depth_;
};

}  // namespace ff3d
