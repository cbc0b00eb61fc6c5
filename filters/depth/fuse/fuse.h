// Fuses all depth maps of a scene into one at its base view.
#pragma once

#include <span>

#include "core/scene.h"

namespace ff3d {

enum class FuseMethod {
    kRobust,  // the majority wins, and nothing is blended across an edge
    kMean,    // NICT's global depth: the base view's map counts twice
};

// The scene that fusing makes of `info`; with `keep` every view has depth. Throws if there is none to fuse.
SceneInfo describe_fused(const SceneInfo& info, bool keep);

// Gives the other maps the scale and offset by which they agree best with that of view `measured`. The
// result's maps are in `buffers`. One that shows no relation to it is left out, and counted in `unrelated`.
Scene fit_maps(const Scene& scene, int measured, std::vector<PlaneBuffer<uint16_t>>& buffers, int& unrelated);

// Writes the base view's map to `fused`, and those of the other views to their planes of `others`, if any.
// All have the size of a view.
void fuse_depth(const Scene& scene, FuseMethod method, const DepthPlane& fused,
                std::span<const DepthPlane> others, Executor& executor);

}  // namespace ff3d
