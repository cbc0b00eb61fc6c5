// Turns scenes into holograms.
#pragma once

#include <deque>

#include "filters/hologram/engine_choice.h"
#include "filters/hologram/layers.h"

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
    std::optional<double> blend{};
};

class Generator {
public:
    // The engines and the executor must outlive the generator.
    Generator(const GeneratorOptions& options, const Framing& framing, EngineChoice& engines,
              Executor& executor);

    // `transfer` is the scene's curve, as in ITU-T H.273.
    void set_scene(const Scene& scene, int transfer);
    // Returns the cost of a hologram of this scene with method=points, in pairs of a point and a pixel.
    double point_pixels() const;

    // Begins a hologram of that scene. The panels must stay until it is finished. Subframes differ in their
    // random phase.
    void start(int subframe, const Panels& panels);
    // Completes the oldest hologram that has been started.
    void finish();
    // How many holograms the caller should leave unfinished, so that a GPU or a second thread is never idle.
    int backlog() const;

private:
    struct PreparedScene {
        explicit PreparedScene(const Framing& framing) : object(framing) {}

        Object object;
        LayerSource source;
    };
    struct Job {
        std::shared_ptr<const PreparedScene> prepared;
        int subframe;
        Panels panels;
        int next_colour = 0;
        int64_t submission = 0;
    };
    bool needs_layers() const { return options_.method == Method::kLayers || iterations_ > 0; }
    double blend() const;
    void make_solos();
    void compute_the_rest(Job& job, Engine& engine) const;
    void compute_colour(const Job& job, int colour, Engine& engine, Executor& executor) const;
    void attempt(const std::function<void(Engine&)>& work);

    GeneratorOptions options_;
    int iterations_;
    Framing framing_;
    Grid grid_;
    EngineChoice& engines_;
    Executor& executor_;
    std::vector<std::shared_ptr<PreparedScene>> scenes_;  // the present one first
    std::deque<Job> jobs_;
    std::vector<std::unique_ptr<Engine>> solos_;
};

}  // namespace ff3d::hologram
