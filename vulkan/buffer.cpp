#include "vulkan/buffer.h"

#include "core/error.h"

namespace ff3d::vulkan {
namespace {

uint32_t memory_type(const Context& context, uint32_t allowed, Memory memory) {
    const VkMemoryPropertyFlags needed = memory == Memory::kDevice ? 0
                                                                   : VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT |
                                                                         VK_MEMORY_PROPERTY_HOST_COHERENT_BIT;
    const VkMemoryPropertyFlags liked =
        memory == Memory::kHost ? VK_MEMORY_PROPERTY_HOST_CACHED_BIT : VK_MEMORY_PROPERTY_DEVICE_LOCAL_BIT;
    for (const VkMemoryPropertyFlags flags : {needed | liked, needed}) {
        for (uint32_t type = 0; type < context.memory.memoryTypeCount; ++type) {
            if ((allowed >> type & 1) != 0 &&
                (context.memory.memoryTypes[type].propertyFlags & flags) == flags)
                return type;
        }
    }
    fail(Fault::kUnsupported, "the Vulkan device has no memory that suits");
}

}  // namespace

Buffer::Buffer(const Context& context, size_t bytes, Memory memory) : bytes_(bytes) {
    const Instance& vk = context.vk;
    if (bytes > context.limits.allocation)
        fail(Fault::kUnsupported, "a buffer of ", bytes >> 20, " MiB is needed, but ",
             context.properties.deviceName, " allows ", context.limits.allocation >> 20);
    auto info = info_of<VkBufferCreateInfo>(VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO);
    info.size = bytes;
    info.usage = VK_BUFFER_USAGE_STORAGE_BUFFER_BIT | VK_BUFFER_USAGE_TRANSFER_SRC_BIT |
                 VK_BUFFER_USAGE_TRANSFER_DST_BIT;
    handle_ = context.make(vk.CreateBuffer, vk.DestroyBuffer, info, "make a buffer", cleanup_);

    VkMemoryRequirements needs{};
    vk.GetBufferMemoryRequirements(context.device, handle_, &needs);
    auto allocation = info_of<VkMemoryAllocateInfo>(VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO);
    allocation.allocationSize = needs.size;
    allocation.memoryTypeIndex = memory_type(context, needs.memoryTypeBits, memory);
    VkDeviceMemory block =
        context.make(vk.AllocateMemory, vk.FreeMemory, allocation, "allocate a field", cleanup_);
    check(vk.BindBufferMemory(context.device, handle_, block, 0), "bind memory");
    if (memory != Memory::kDevice)
        check(vk.MapMemory(context.device, block, 0, VK_WHOLE_SIZE, 0, &data_), "map memory");
}

}  // namespace ff3d::vulkan
