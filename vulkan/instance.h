// The Vulkan loader, opened at run time so that ff3d starts without one.
#pragma once

#define VK_NO_PROTOTYPES
#include <vulkan/vulkan_core.h>

#include <memory>

namespace ff3d::vulkan {

// Throws, unless `result` is success.
void check(VkResult result, const char* what);

// The functions that ff3d calls, beside those that make and destroy the instance.
// clang-format off
#define FF3D_VULKAN_FUNCTIONS(X)                                                                           \
    X(AllocateCommandBuffers) X(AllocateDescriptorSets) X(AllocateMemory) X(BeginCommandBuffer)           \
    X(BindBufferMemory) X(CmdBindDescriptorSets) X(CmdBindPipeline) X(CmdCopyBuffer) X(CmdDispatch)       \
    X(CmdPipelineBarrier) X(CmdPushConstants) X(CmdResetQueryPool) X(CmdWriteTimestamp) X(CreateBuffer)   \
    X(CreateCommandPool) X(CreateComputePipelines) X(CreateDescriptorPool) X(CreateDescriptorSetLayout)   \
    X(CreateDevice) X(CreateFence) X(CreatePipelineLayout) X(CreateQueryPool) X(CreateShaderModule)       \
    X(DestroyBuffer) X(DestroyCommandPool) X(DestroyDescriptorPool) X(DestroyDescriptorSetLayout)         \
    X(DestroyDevice) X(DestroyFence) X(DestroyPipeline) X(DestroyPipelineLayout) X(DestroyQueryPool)      \
    X(DestroyShaderModule) X(EndCommandBuffer) X(EnumeratePhysicalDevices) X(FreeMemory)                  \
    X(GetBufferMemoryRequirements) X(GetDeviceQueue) X(GetPhysicalDeviceMemoryProperties)                 \
    X(GetPhysicalDeviceProperties2) X(GetPhysicalDeviceQueueFamilyProperties) X(GetQueryPoolResults)      \
    X(MapMemory) X(QueueSubmit) X(QueueWaitIdle) X(ResetCommandPool) X(ResetDescriptorPool)               \
    X(ResetFences) X(UpdateDescriptorSets) X(WaitForFences)
// clang-format on

class Instance {
public:
    // Throws if there is no loader, or no driver for Vulkan 1.1.
    Instance();
    Instance(const Instance&) = delete;
    Instance& operator=(const Instance&) = delete;
    ~Instance();

    VkInstance handle() const { return handle_; }

#define FF3D_DECLARE(name) PFN_vk##name name = nullptr;
    FF3D_VULKAN_FUNCTIONS(FF3D_DECLARE)
#undef FF3D_DECLARE

private:
    VkInstance handle_ = nullptr;
    PFN_vkDestroyInstance destroy_ = nullptr;
};

// A zeroed structure of that type.
template <class Info>
Info info_of(VkStructureType type) {
    Info info{};
    info.sType = type;
    return info;
}

}  // namespace ff3d::vulkan
