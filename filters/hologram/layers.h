// The object as planes at even distances, from each of which light is propagated to the next.
#pragma once

#include "filters/hologram/engine.h"
#include "filters/hologram/object.h"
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
    Layers(const Optics& optics, const Grid& grid, int count, Engine& engine)
        : optics_(optics), grid_(grid), count_(count), engine_(engine) {}

    // Gives the engine a colour of the object as its source.
    void upload(const Object& object, int colour, Executor& executor);
    // Makes the wave that of the source at the hologram, within the encoding's band.
    void synthesise(const Beam& beam, bool occlusion);
    // Changes the wave so that, through the encoding's band, each layer comes closer to the source when in
    // focus.
    void refine(int colour, int iterations);

private:
    double distance(int layer) const;
    void walk_to_hologram(Operation at_each_layer, int colour);
    void walk_from_hologram(const Operation& at_hologram, int colour);

    const Optics& optics_;
    Grid grid_;
    int count_;
    Engine& engine_;
    std::vector<int> used_;  // from the farthest; an empty layer costs nothing
};

}  // namespace ff3d::hologram
