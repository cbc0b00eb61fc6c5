#include "vulkan/shaders.h"

#include <array>
#include <vector>

namespace ff3d::vulkan {

std::span<const uint32_t> spirv_of(Shader shader) {
    static const std::array<std::vector<uint32_t>, kShaders> code{{
        {
#include "columns.spv.inc"
        },
        {
#include "rows.spv.inc"
        },
        {
#include "encode.spv.inc"
        },
        {
#include "points.spv.inc"
        },
    }};
    return code[static_cast<int>(shader)];
}

}  // namespace ff3d::vulkan
