// The algorithm of mvdextract: copies views and depth maps out of a scene.
#pragma once

#include "core/scene.h"
#include "filters/render/layout/composer.h"

namespace ff3d {

// Turns the option `view`, where -1 is the base view, into an index. Throws if there is no such view.
int select_view(const SceneInfo& info, int view);

// These write at the size of a view, and throw if the view has no depth.
void extract_depth(const Scene& scene, int view, const DepthPlane& codes, Executor& executor);
// In pixels; infinity where unknown.
void extract_disparity(const Scene& scene, int view, const Plane<float>& disparity, Executor& executor);
// In the unit of the scene's baseline; 0 where unknown. Also throws if the depth is only relative.
void extract_distance(const Scene& scene, int view, const Plane<float>& distance, Executor& executor);

// All views in one picture; for layout=rgbd, `view` beside its depth.
void extract_layout(const Scene& scene, int view, Composer& composer, const Picture& canvas,
                    Executor& executor);

}  // namespace ff3d
