// The layer-based hologram method: the object is a stack of evenly spaced planes, and light is propagated
// from each to the next.
#pragma once

#include "filters/hologram/engine.h"
#include "filters/hologram/layer_source.h"
#include "filters/hologram/optics.h"

namespace ff3d::hologram {

// One colour's light.
struct Beam {
    int colour = 0;
    uint32_t seed = 0;  // 0 for smooth phase
    float gain = 1;
};

class Layers {
public:
    // The engine must have been given the source.
    Layers(const Optics& optics, const Grid& grid, const LayerSource& source, Engine& engine)
        : optics_(optics), grid_(grid), source_(source), engine_(engine) {}

    // Computes the object's wave at the hologram, within the encoding's band.
    void synthesise(const Beam& beam, bool occlusion);
    // Optimises the wave iteratively, so that each layer, seen in focus through the encoding's band, comes
    // closer to the source.
    void refine(int colour, const Operation& encode, int iterations);

private:
    double distance(int layer) const;
    void walk_to_hologram(Operation at_each_layer, int colour);
    void walk_from_hologram(const Operation& at_hologram, int colour);

    const Optics& optics_;
    Grid grid_;
    const LayerSource& source_;
    Engine& engine_;
};

}  // namespace ff3d::hologram
