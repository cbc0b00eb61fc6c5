#include "filters/hologram/engine_choice.h"

#include <chrono>

#include "core/error.h"
#include "filters/hologram/cpu_engine.h"
#include "filters/hologram/optics.h"
#include "filters/hologram/vulkan_engine.h"

namespace ff3d::hologram {
namespace {

// Milliseconds for one colour of a default hologram, at the second try: the first compiles shaders and
// touches memory.
double time_trial(Engine& engine, Size hologram) {
    constexpr int kLayers = 8;
    const Size size{std::min(hologram.width, 1920), std::min(hologram.height, 1080)};
    const Optics optics;
    const Grid grid = optics.grid_for(size, optics.far, optics.coarsest_step());
    const PictureBuffer panel({.model = ColourModel::kGray}, size);
    engine.reshape(grid);
    std::chrono::steady_clock::time_point start;
    for (int turn = 0; turn < 2; ++turn) {
        start = std::chrono::steady_clock::now();
        engine.write(Slot::kSource, [&](float* field) { std::fill_n(field, grid.floats(), 0.0F); });
        for (int layer = 0; layer < kLayers; ++layer)
            engine.apply_and_propagate({.opcode = Opcode::kEmit, .layer = layer, .fresh = layer == 0 ? 1 : 0},
                                       optics.step(grid, 0, 1, 1));
        engine.encode(optics.encode(0), {panel.picture().plane(0)});
        engine.wait(engine.submit());
    }
    return std::chrono::duration<double, std::milli>(std::chrono::steady_clock::now() - start).count();
}

}  // namespace

EngineChoice::EngineChoice(DeviceChoice choice, Size hologram, Executor& executor, Logger log)
    : choice_(choice), executor_(executor), log_(std::move(log)), engine_(make_cpu_engine(executor)) {
    if (choice == DeviceChoice::kCpu) return;
    // So that any device can stand in for the weakest.
    const vulkan::Limits limits = std::getenv("FF3D_VULKAN_LEAST_LIMITS") != nullptr
                                      ? vulkan::kLeastLimits
                                      : vulkan::Limits{};  // NOLINT(concurrency-mt-unsafe)
    std::unique_ptr<Engine> device;
    try {
        device = make_vulkan_engine(std::make_unique<vulkan::Device>(choice == DeviceChoice::kAuto, limits),
                                    executor);
    } catch (const Error& error) {
        if (choice == DeviceChoice::kVulkan)
            fail(error.fault(), "device=vulkan: ", error.what(), "; use device=cpu");
        return;
    }
    if (choice == DeviceChoice::kAuto) {
        keep_if_faster(std::move(device), hologram);
    } else {
        engine_ = std::move(device);
    }
}

void EngineChoice::keep_if_faster(std::unique_ptr<Engine> device, Size hologram) {
    const double on_cpu = time_trial(*engine_, hologram);
    engine_ = std::move(device);
    double on_device = 0;
    if (!attempt([&](Engine& engine) { on_device = time_trial(engine, hologram); }) || on_device < on_cpu)
        return;
    log_(false, concat(engine_->name(), " took ", std::lround(on_device), " ms in a trial and the CPU ",
                       std::lround(on_cpu), ", so it is not used; device=vulkan insists"));
    engine_ = make_cpu_engine(executor_);
}

bool EngineChoice::attempt(const std::function<void(Engine&)>& work) {
    try {
        work(*engine_);
        return true;
    } catch (const Error& error) {
        if (!engine_->is_asynchronous() || error.fault() != Fault::kUnsupported) throw;
        if (choice_ == DeviceChoice::kVulkan)
            fail(error.fault(), "device=vulkan: ", error.what(), "; use device=cpu");
        log_(true, concat(error.what(), "; the CPU takes over"));
    }
    engine_ = make_cpu_engine(executor_);
    return false;
}

}  // namespace ff3d::hologram
