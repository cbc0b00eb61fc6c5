#include "vulkan/context.h"

#include <algorithm>
#include <optional>

#include "core/error.h"

namespace ff3d::vulkan {
namespace {

struct Candidate {
    VkPhysicalDevice hardware;
    uint32_t family, timestamp_bits;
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
            best = {hardware, static_cast<uint32_t>(family - families.begin()), family->timestampValidBits,
                    rank};
    }
    return best;
}

}  // namespace

Context::Context(bool gpu_only, Limits most) : limits(most) {
    open_device(gpu_only);
    make_layouts();
}

void Context::open_device(bool gpu_only) {
    const std::optional<Candidate> best = best_candidate(vk);
    if (!best || (gpu_only && best->rank == 0))
        fail(Fault::kUnsupported, "no driver offers a device with Vulkan 1.1");
    auto more = info_of<VkPhysicalDeviceMaintenance3Properties>(
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MAINTENANCE_3_PROPERTIES);
    auto described = info_of<VkPhysicalDeviceProperties2>(VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PROPERTIES_2);
    described.pNext = &more;
    vk.GetPhysicalDeviceProperties2(best->hardware, &described);
    vk.GetPhysicalDeviceMemoryProperties(best->hardware, &memory);
    properties = described.properties;
    // More shared memory for a group would leave room for fewer groups at once.
    constexpr size_t kUsefulSharedMemory = size_t{1} << 15;
    limits = {std::min<size_t>(limits.binding, properties.limits.maxStorageBufferRange),
              std::min<size_t>(
                  {limits.shared_memory, properties.limits.maxComputeSharedMemorySize, kUsefulSharedMemory}),
              std::min<size_t>(limits.allocation, more.maxMemoryAllocationSize)};
    family = best->family;
    timestamp_bits = best->timestamp_bits;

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
    // How many complex numbers shared memory holds.
    const auto shared_points = static_cast<int32_t>(limits.shared_memory / (2 * sizeof(float)));
    const VkSpecializationMapEntry entry{0, 0, sizeof(shared_points)};
    const VkSpecializationInfo constants{1, &entry, sizeof(shared_points), &shared_points};
    info.stage.pSpecializationInfo = &constants;
    info.layout = layout;
    check(vk.CreateComputePipelines(device, nullptr, 1, &info, nullptr, &made), "compile a shader");
    cleanup.add(
        [destroy = vk.DestroyPipeline, parent = device, handle = made] { destroy(parent, handle, nullptr); });
    return made;
}

}  // namespace ff3d::vulkan
