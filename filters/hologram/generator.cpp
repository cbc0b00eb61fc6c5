#include "filters/hologram/generator.h"

#include "core/limits.h"
#include "core/random.h"
#include "filters/hologram/points.h"

namespace ff3d::hologram {
namespace {

// A wave's phase alone shows nothing but edges.
constexpr int kPhaseIterations = 10;

}  // namespace

Generator::Generator(const GeneratorOptions& options, const Framing& framing, EngineChoice& engines,
                     Executor& executor)
    : options_(options),
      iterations_(
          options.iterations.value_or(options.optics.encoding == Encoding::kPhase ? kPhaseIterations : 0)),
      framing_(framing),
      engines_(engines),
      executor_(executor) {
    const Optics& optics = options.optics;
    // Points are placed, and iterations compare, pixel by pixel.
    const bool needs_every_pixel = options.method == Method::kPoints || iterations_ > 0;
    grid_ = optics.grid_for(framing.layout.view, optics.far,
                            needs_every_pixel ? Size{1, 1} : optics.coarsest_step());
    check_frame_bytes(static_cast<int64_t>(grid_.floats() * sizeof(float)));
}

// A surface on two layers looks as if it lay between them only while their waves differ by under half a turn.
// Beyond that it looks doubled.
double Generator::blend() const {
    // More would soften what lies between two layers by over a third of a decibel.
    constexpr double kUsual = 0.7;
    const Optics& optics = options_.optics;
    return options_.blend.value_or(
        iterations_ == 0 &&
                optics.widest_lag((optics.far - optics.near) / std::max(options_.layers - 1, 1)) <= 0.5
            ? kUsual
            : 0);
}

void Generator::set_scene(const Scene& scene, int transfer) {
    auto idle = std::ranges::find(scenes_, 1, &std::shared_ptr<PreparedScene>::use_count);
    if (idle == scenes_.end()) idle = scenes_.insert(idle, std::make_shared<PreparedScene>(framing_));
    std::iter_swap(idle, scenes_.begin());
    auto& [object, source] = *scenes_[0];
    object.prepare(scene, transfer, options_.occlusion.value_or(true), executor_);
    if (needs_layers()) source.prepare(object, grid_, options_.layers, blend(), executor_);
}

double Generator::point_pixels() const { return count_point_pixels(scenes_[0]->object, options_.optics); }

// Two threads take turns at the three colours of two holograms. Points and iterations take so long that there
// is nothing to gain.
int Generator::backlog() const {
    return options_.method == Method::kLayers &&
                   (engines_.engine().is_asynchronous() || (solos_.size() == 2 && iterations_ == 0))
               ? 1
               : 0;
}

void Generator::attempt(const std::function<void(Engine&)>& work) {
    if (engines_.attempt(work)) return;
    for (Job& job : jobs_) {
        job.next_colour = 0;
        compute_the_rest(job, engines_.engine());
    }
}

void Generator::start(int subframe, const Panels& panels) {
    jobs_.push_back({scenes_[0], subframe, panels});
    make_solos();
    if (solos_.empty()) return attempt([&](Engine& engine) { compute_the_rest(jobs_.back(), engine); });
    std::vector<std::pair<Job*, int>> colours;
    for (Job& job : jobs_) {
        for (int colour = job.next_colour; colour < 3; ++colour) colours.emplace_back(&job, colour);
    }
    colours.resize(colours.size() / solos_.size() * solos_.size());
    std::atomic<size_t> next = 0;
    executor_.run(static_cast<int>(solos_.size()), [&](int thread) {
        Executor serial;
        for (size_t index = next++; index < colours.size(); index = next++)
            compute_colour(*colours[index].first, colours[index].second, *solos_[thread], serial);
    });
    for (const auto& [job, colour] : colours) job->next_colour = colour + 1;
}

void Generator::finish() {
    attempt([&](Engine& engine) {
        compute_the_rest(jobs_.front(), engine);
        engine.wait(jobs_.front().submission);
    });
    jobs_.pop_front();
}

// Threads that share a field pass half of it between their caches at each transform. So where there is a
// colour for each, and memory to spare, each takes its own.
void Generator::make_solos() {
    constexpr int64_t kLargestSoloGrid = 12'000'000;
    const int threads = executor_.threads();
    while (threads > 1 && threads <= 3 && grid_.size.area() <= kLargestSoloGrid &&
           std::ssize(solos_) < threads) {
        std::unique_ptr<Engine> solo = engines_.engine().make_solo();
        if (!solo) return;
        solos_.push_back(std::move(solo));
    }
}

void Generator::compute_the_rest(Job& job, Engine& engine) const {
    if (job.next_colour == 3) return;
    for (; job.next_colour < 3; ++job.next_colour) compute_colour(job, job.next_colour, engine, executor_);
    job.submission = engine.submit();
}

void Generator::compute_colour(const Job& job, int colour, Engine& engine, Executor& executor) const {
    const Optics& optics = options_.optics;
    const Object& object = job.prepared->object;
    Beam beam{colour};
    if (optics.phase == Phase::kRandom) {
        beam.seed = scramble(scramble(options_.seed) + 3 * job.subframe + colour + 1) | 1;
        // Random phase sends light in all directions that the grid has, of which the encoding keeps a part.
        beam.gain = static_cast<float>(
            1 / std::sqrt(optics.band_share(colour) * static_cast<double>(grid_.step.area())));
    }
    engine.reshape(grid_);
    if (needs_layers())
        engine.write(Slot::kSource,
                     [&](float* field) { job.prepared->source.write(colour, field, executor); });
    Layers layers(optics, grid_, job.prepared->source, engine);
    if (options_.method == Method::kLayers) {
        layers.synthesise(beam, options_.occlusion.value_or(true));
    } else {
        sum_points(object, optics, grid_, beam, options_.occlusion.value_or(object.has_behind()), engine,
                   executor);
    }
    const Operation encode = optics.encode(colour, options_.method == Method::kPoints);
    layers.refine(colour, encode, iterations_);
    engine.encode(encode, job.panels[colour]);
}

}  // namespace ff3d::hologram
