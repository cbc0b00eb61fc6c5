// Wave propagation with Vulkan compute shaders.
#pragma once

#include "filters/hologram/engine.h"
#include "vulkan/device.h"

namespace ff3d::hologram {

// The executor must outlive the engine.
std::unique_ptr<Engine> make_vulkan_engine(std::unique_ptr<vulkan::Device> device, Executor& executor);

}  // namespace ff3d::hologram
