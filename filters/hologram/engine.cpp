#include "filters/hologram/engine.h"

#include "core/error.h"
#include "filters/hologram/cpu_engine.h"
#include "filters/hologram/vulkan_engine.h"

namespace ff3d::hologram {

std::unique_ptr<Engine> make_engine(DeviceChoice choice, Executor& executor) {
    try {
        if (choice != DeviceChoice::kCpu)
            return make_vulkan_engine(std::make_unique<vulkan::Device>(choice == DeviceChoice::kAuto));
    } catch (const Error& error) {
        if (choice == DeviceChoice::kVulkan)
            fail(error.fault(), "device=vulkan: ", error.what(), "; use device=cpu");
    }
    return make_cpu_engine(executor);
}

}  // namespace ff3d::hologram
