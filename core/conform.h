// Makes every frame of a clip match the first in its base view and its map sizes.
#pragma once

#include <vector>

#include "core/scene.h"

namespace ff3d {

// Joined clips may differ in ways that change no picture: which view is the base, and the resolution of the
// maps. A file has one choice of each for all its frames.
class Conformer {
public:
    // Returns the scene with the base view and the map sizes of `first`, as far as it has the same views. The
    // result is valid until the next call.
    const Scene& run(const Scene& scene, const SceneInfo& first, Executor& executor);

private:
    Scene scene_;
    std::vector<PlaneBuffer<uint16_t>> maps_;
};

}  // namespace ff3d
