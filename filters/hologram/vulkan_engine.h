#pragma once

#include "filters/hologram/engine.h"
#include "vulkan/device.h"

namespace ff3d::hologram {

// `max_binding` lowers the device's own limit on the bytes that a shader sees of a buffer.
std::unique_ptr<Engine> make_vulkan_engine(std::unique_ptr<vulkan::Device> device,
                                           size_t max_binding = SIZE_MAX);

}  // namespace ff3d::hologram
