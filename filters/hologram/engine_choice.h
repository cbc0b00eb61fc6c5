// The option `device`: picks the engine, and falls back to the CPU if an automatically chosen GPU fails.
#pragma once

#include "filters/hologram/engine.h"

namespace ff3d::hologram {

enum class DeviceChoice { kAuto, kCpu, kVulkan };

class EngineChoice {
public:
    using Logger = std::function<void(bool is_warning, const std::string& text)>;

    // The executor must outlive it. kAuto takes a real GPU, if that wins a trial on a hologram of about that
    // size.
    EngineChoice(DeviceChoice choice, Size hologram, Executor& executor, Logger log);
    // Starts on that engine, and may fall back.
    EngineChoice(std::unique_ptr<Engine> device, Executor& executor, Logger log)
        : executor_(executor), log_(std::move(log)), engine_(std::move(device)) {}

    Engine& engine() const { return *engine_; }
    // Runs the work on the engine. Returns false if the GPU failed. The CPU has then taken over, and the
    // caller must repeat all unfinished work.
    bool attempt(const std::function<void(Engine&)>& work);

private:
    void keep_if_faster(std::unique_ptr<Engine> device, Size hologram);

    DeviceChoice choice_ = DeviceChoice::kAuto;
    Executor& executor_;
    Logger log_;
    std::unique_ptr<Engine> engine_;
};

}  // namespace ff3d::hologram
