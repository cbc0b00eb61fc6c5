#include "filters/hologram/generator.h"

#include "core/limits.h"
#include "core/random.h"
#include "filters/hologram/points.h"

namespace ff3d::hologram {

Generator::Generator(const GeneratorOptions& options, const Framing& framing, Engine& engine, int threads)
    : options_(options),
      grid_(options.optics.grid_for(framing.layout.view, options.optics.far)),
      engine_(engine),
      object_(framing) {
    check_frame_bytes(static_cast<int64_t>(grid_.floats() * sizeof(float)));
    engine.reshape(grid_);
    // Threads that share a field pass half of it between their caches at each transform. So where there is a
    // colour for each, and memory to spare, each takes its own.
    constexpr int64_t kLargestSoloGrid = 12'000'000;
    if (threads == 1 || threads > 3 || grid_.size.area() > kLargestSoloGrid) return;
    for (int thread = 0; thread < threads; ++thread) {
        if (std::unique_ptr<Engine> solo = engine.make_solo())
            solos_.emplace_back(std::move(solo))->reshape(grid_);
    }
}

void Generator::set_scene(const Scene& scene, int transfer, Executor& executor) {
    object_.prepare(scene, transfer, options_.occlusion.value_or(true), executor);
}

double Generator::point_pixels() const { return count_point_pixels(object_, options_.optics); }

void Generator::compute(int subframe, const Panels& panels, Executor& executor) {
    executor.run(static_cast<int>(solos_.size()), [&](int colour) {
        Executor serial;
        compute_colour(colour, subframe, panels[colour], *solos_[colour], serial);
    });
    for (auto colour = static_cast<int>(solos_.size()); colour < 3; ++colour)
        compute_colour(colour, subframe, panels[colour], engine_, executor);
}

void Generator::compute_colour(int colour, int subframe, const Panel& panel, Engine& engine,
                               Executor& executor) const {
    const Optics& optics = options_.optics;
    // A wave's phase alone shows nothing but edges.
    constexpr int kPhaseIterations = 10;
    const int iterations =
        options_.iterations.value_or(optics.encoding == Encoding::kPhase ? kPhaseIterations : 0);
    Beam beam{colour};
    if (optics.phase == Phase::kRandom) {
        beam.seed = scramble(scramble(options_.seed) + 3 * subframe + colour + 1) | 1;
        // Random phase sends light in all directions, of which the encoding keeps a part.
        beam.gain = static_cast<float>(1 / std::sqrt(optics.band_share(colour)));
    }
    Layers layers(optics, grid_, options_.layers, engine);
    if (options_.method == Method::kLayers || iterations > 0) layers.upload(object_, colour, executor);
    if (options_.method == Method::kLayers) {
        layers.synthesise(beam, options_.occlusion.value_or(true));
    } else {
        sum_points(object_, optics, grid_, beam, options_.occlusion.value_or(object_.has_behind()), engine,
                   executor);
    }
    layers.refine(colour, iterations);
    engine.apply(optics.encode(colour));
    store_panel(engine.read_wave(), grid_, optics.encoding, panel, executor);
}

}  // namespace ff3d::hologram
