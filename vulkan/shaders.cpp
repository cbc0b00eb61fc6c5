#include "vulkan/shaders.h"

#include <array>
#include <vector>

namespace ff3d::vulkan {

std::span<const uint32_t> spirv_of(Shader shader) {
    static const std::array<std::vector<uint32_t>, kShaders> code{{
        {
#include "fft_pass.spv.inc"
        },
        {
#include "operate.spv.inc"
        },
        {
#include "points.spv.inc"
        },
        {
#include "transfer.spv.inc"
        },
        {
#include "transpose.spv.inc"
        },
    }};
    return code[static_cast<int>(shader)];
}

}  // namespace ff3d::vulkan
