// Turns scenes into holograms.
#pragma once

#include "filters/hologram/layers.h"
#include "filters/hologram/panels.h"

namespace ff3d::hologram {

enum class Method { kLayers, kPoints };

// The fields are cgh's options. Those without a value follow from the others.
struct GeneratorOptions {
    Optics optics{};
    Method method = Method::kLayers;
    int layers = 8;
    uint32_t seed = 0;
    std::optional<int> iterations{};
    std::optional<bool> occlusion{};
};

class Generator {
public:
    // The engine must outlive the generator.
    Generator(const GeneratorOptions& options, const Framing& framing, Engine& engine, int threads);

    // `transfer` is the scene's curve, as in ITU-T H.273.
    void set_scene(const Scene& scene, int transfer, Executor& executor);
    // The work that method=points has with each hologram of this scene.
    double point_pixels() const;
    // Subframes differ in their random phase.
    void compute(int subframe, const Panels& panels, Executor& executor);

private:
    void compute_colour(int colour, int subframe, const Panel& panel, Engine& engine,
                        Executor& executor) const;

    GeneratorOptions options_;
    Grid grid_;
    Engine& engine_;
    Object object_;
    std::vector<std::unique_ptr<Engine>> solos_;
};

}  // namespace ff3d::hologram
