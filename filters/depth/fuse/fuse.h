// Fuses all depth maps of a scene into one at its base view.
#pragma once

#include <span>

#include "core/scene.h"

namespace ff3d {

enum class FuseMethod {
    kRobust,  // the majority wins, and nothing is blended across an edge
    kMean,    // NICT's global depth: the base view's map counts twice
};

// Describes the fused scene. With `keep`, every view has depth. Throws if the input has no depth.
SceneInfo describe_fused(const SceneInfo& info, bool keep);

// Fits a scale and an offset to each other map, so that it agrees best with the map of the view `measured`.
// The fitted maps are stored in `buffers`. A map that does not correlate with it is left out, and counted in
// `unrelated`.
Scene fit_maps(const Scene& scene, int measured, std::vector<PlaneBuffer<uint16_t>>& buffers, int& unrelated);

// Writes the base view's map to `fused`, and those of the other views to their planes of `others`, if any.
// All have the size of a view.
void fuse_depth(const Scene& scene, FuseMethod method, const DepthPlane& fused,
                std::span<const DepthPlane> others, Executor& executor);

}  // namespace ff3d
