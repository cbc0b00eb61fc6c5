// The option `device`: picks the engine, and changes to the CPU if a device fails that nobody asked for.
#pragma once

#include "filters/hologram/engine.h"

namespace ff3d::hologram {

enum class DeviceChoice { kAuto, kCpu, kVulkan };

class EngineChoice {
public:
    using Remark = std::function<void(bool is_warning, const std::string& text)>;

    // The executor must outlive it. kAuto takes a real GPU, if that wins a trial on a hologram of about that
    // size.
    EngineChoice(DeviceChoice choice, Size hologram, Executor& executor, Remark remark);
    // Starts on that engine, and may fall back.
    EngineChoice(std::unique_ptr<Engine> device, Executor& executor, Remark remark)
        : executor_(executor), remark_(std::move(remark)), engine_(std::move(device)) {}

    Engine& engine() const { return *engine_; }
    // Returns false if the device failed. The CPU has then taken over, and all that the device had not
    // finished must be done again.
    bool attempt(const std::function<void(Engine&)>& work);

private:
    void keep_if_faster(std::unique_ptr<Engine> device, Size hologram);

    DeviceChoice choice_ = DeviceChoice::kAuto;
    Executor& executor_;
    Remark remark_;
    std::unique_ptr<Engine> engine_;
};

}  // namespace ff3d::hologram
