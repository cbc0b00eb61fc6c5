// The compute shaders, compiled at build time from vulkan/shaders.
#pragma once

#include <cstdint>
#include <span>

namespace ff3d::vulkan {

enum class Shader { kColumns, kRows, kEncode, kPoints };
inline constexpr int kShaders = 4;
// The size of a workgroup, which every Vulkan device supports.
inline constexpr int kGroupSize = 128;

std::span<const uint32_t> spirv_of(Shader shader);

}  // namespace ff3d::vulkan
