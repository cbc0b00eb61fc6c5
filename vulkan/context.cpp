#include "vulkan/context.h"

#include <algorithm>
#include <optional>

#include "core/error.h"

namespace ff3d::vulkan {
namespace {

struct Candidate {
    VkPhysicalDevice hardware;
    uint32_t family;
    int rank;  // 0 for a simulation
};

std::optional<Candidate> best_candidate(const Instance& vk) {
    uint32_t count = 0;
    if (vk.EnumeratePhysicalDevices(vk.handle(), &count, nullptr) < VK_SUCCESS) return std::nullopt;
    std::vector<VkPhysicalDevice> all(count);
    check(vk.EnumeratePhysicalDevices(vk.handle(), &count, all.data()), "list its devices");
    std::optional<Candidate> best;
    for (VkPhysicalDevice hardware : all) {
        auto described = info_of<VkPhysicalDeviceProperties2>(VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PROPERTIES_2);
        vk.GetPhysicalDeviceProperties2(hardware, &described);
        const VkPhysicalDeviceType type = described.properties.deviceType;
        const int rank = type == VK_PHYSICAL_DEVICE_TYPE_DISCRETE_GPU ? 2
                         : type == VK_PHYSICAL_DEVICE_TYPE_CPU        ? 0
                                                                      : 1;
        vk.GetPhysicalDeviceQueueFamilyProperties(hardware, &count, nullptr);
        std::vector<VkQueueFamilyProperties> families(count);
        vk.GetPhysicalDeviceQueueFamilyProperties(hardware, &count, families.data());
        const auto family = std::ranges::find_if(
            families, [](const auto& one) { return (one.queueFlags & VK_QUEUE_COMPUTE_BIT) != 0; });
        if (family != families.end() && described.properties.apiVersion >= VK_API_VERSION_1_1 &&
            (!best || rank > best->rank))
            best = {hardware, static_cast<uint32_t>(family - families.begin()), rank};
    }
    return best;
}

}  // namespace

Context::Context(bool gpu_only) {
    const uint32_t family = open_device(gpu_only);
    make_layouts();
    make_pools(family);
}

uint32_t Context::open_device(bool gpu_only) {
    const std::optional<Candidate> best = best_candidate(vk);
    if (!best || (gpu_only && best->rank == 0))
        fail(Fault::kUnsupported, "no driver offers a device with Vulkan 1.1");
    auto limits = info_of<VkPhysicalDeviceMaintenance3Properties>(
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MAINTENANCE_3_PROPERTIES);
    auto described = info_of<VkPhysicalDeviceProperties2>(VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PROPERTIES_2);
    described.pNext = &limits;
    vk.GetPhysicalDeviceProperties2(best->hardware, &described);
    vk.GetPhysicalDeviceMemoryProperties(best->hardware, &memory);
    properties = described.properties;
    max_allocation = limits.maxMemoryAllocationSize;

    const float priority = 1;
    auto queues = info_of<VkDeviceQueueCreateInfo>(VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO);
    queues.queueFamilyIndex = best->family;
    queues.queueCount = 1;
    queues.pQueuePriorities = &priority;
    auto info = info_of<VkDeviceCreateInfo>(VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO);
    info.queueCreateInfoCount = 1;
    info.pQueueCreateInfos = &queues;
    check(vk.CreateDevice(best->hardware, &info, nullptr, &device), "open the device");
    cleanup.add([destroy = vk.DestroyDevice, handle = device] { destroy(handle, nullptr); });
    vk.GetDeviceQueue(device, best->family, 0, &queue);
    return best->family;
}

// All shaders share one layout.
void Context::make_layouts() {
    std::array<VkDescriptorSetLayoutBinding, kBindings> bindings{};
    for (uint32_t index = 0; index < kBindings; ++index)
        bindings[index] = {index, VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, 1, VK_SHADER_STAGE_COMPUTE_BIT, nullptr};
    auto set = info_of<VkDescriptorSetLayoutCreateInfo>(VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_CREATE_INFO);
    set.bindingCount = kBindings;
    set.pBindings = bindings.data();
    set_layout =
        make(vk.CreateDescriptorSetLayout, vk.DestroyDescriptorSetLayout, set, "make a layout", cleanup);

    const VkPushConstantRange constants{VK_SHADER_STAGE_COMPUTE_BIT, 0, kConstantBytes};
    auto whole = info_of<VkPipelineLayoutCreateInfo>(VK_STRUCTURE_TYPE_PIPELINE_LAYOUT_CREATE_INFO);
    whole.setLayoutCount = whole.pushConstantRangeCount = 1;
    whole.pSetLayouts = &set_layout;
    whole.pPushConstantRanges = &constants;
    layout = make(vk.CreatePipelineLayout, vk.DestroyPipelineLayout, whole, "make a layout", cleanup);
}

void Context::make_pools(uint32_t family) {
    const VkDescriptorPoolSize size{VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, kBindings * kDispatchesAtOnce};
    auto descriptors = info_of<VkDescriptorPoolCreateInfo>(VK_STRUCTURE_TYPE_DESCRIPTOR_POOL_CREATE_INFO);
    descriptors.maxSets = kDispatchesAtOnce;
    descriptors.poolSizeCount = 1;
    descriptors.pPoolSizes = &size;
    descriptor_pool =
        make(vk.CreateDescriptorPool, vk.DestroyDescriptorPool, descriptors, "make a pool", cleanup);

    auto pool = info_of<VkCommandPoolCreateInfo>(VK_STRUCTURE_TYPE_COMMAND_POOL_CREATE_INFO);
    pool.queueFamilyIndex = family;
    command_pool = make(vk.CreateCommandPool, vk.DestroyCommandPool, pool, "make a pool", cleanup);
    auto buffer = info_of<VkCommandBufferAllocateInfo>(VK_STRUCTURE_TYPE_COMMAND_BUFFER_ALLOCATE_INFO);
    buffer.commandPool = command_pool;
    buffer.commandBufferCount = 1;
    check(vk.AllocateCommandBuffers(device, &buffer, &commands), "make a command buffer");
}

VkPipeline Context::pipeline(Shader shader) {
    VkPipeline& made = pipelines[static_cast<int>(shader)];
    if (made != nullptr) return made;
    auto code = info_of<VkShaderModuleCreateInfo>(VK_STRUCTURE_TYPE_SHADER_MODULE_CREATE_INFO);
    code.codeSize = spirv_of(shader).size_bytes();
    code.pCode = spirv_of(shader).data();
    auto info = info_of<VkComputePipelineCreateInfo>(VK_STRUCTURE_TYPE_COMPUTE_PIPELINE_CREATE_INFO);
    info.stage =
        info_of<VkPipelineShaderStageCreateInfo>(VK_STRUCTURE_TYPE_PIPELINE_SHADER_STAGE_CREATE_INFO);
    info.stage.stage = VK_SHADER_STAGE_COMPUTE_BIT;
    info.stage.module = make(vk.CreateShaderModule, vk.DestroyShaderModule, code, "load a shader", cleanup);
    info.stage.pName = "main";
    info.layout = layout;
    check(vk.CreateComputePipelines(device, nullptr, 1, &info, nullptr, &made), "compile a shader");
    cleanup.add(
        [destroy = vk.DestroyPipeline, parent = device, handle = made] { destroy(parent, handle, nullptr); });
    return made;
}

}  // namespace ff3d::vulkan
