// The objects behind a Device, from the choice of hardware to the pipelines.
#pragma once

#include <array>
#include <functional>
#include <vector>

#include "vulkan/instance.h"
#include "vulkan/shaders.h"

namespace ff3d::vulkan {

inline constexpr uint32_t kBindings = 3;
inline constexpr uint32_t kConstantBytes = 128;
inline constexpr uint32_t kDispatchesAtOnce = 64;

// Undoes steps in reverse, also when a later one throws.
class Cleanup {
public:
    Cleanup() = default;
    Cleanup(const Cleanup&) = delete;
    Cleanup& operator=(const Cleanup&) = delete;
    ~Cleanup() {
        for (; !steps_.empty(); steps_.pop_back()) steps_.back()();
    }
    void add(std::function<void()> step) { steps_.push_back(std::move(step)); }

private:
    std::vector<std::function<void()>> steps_;
};

struct Context {
    explicit Context(bool gpu_only);

    // Calls one of Vulkan's functions that make an object, and has `owner` destroy it.
    template <class Handle, class Info, class Destroy>
    Handle make(VkResult (*create)(VkDevice, const Info*, const VkAllocationCallbacks*, Handle*),
                Destroy destroy, const Info& info, const char* what, Cleanup& owner) const {
        Handle handle{};
        check(create(device, &info, nullptr, &handle), what);
        owner.add([destroy, parent = device, handle] { destroy(parent, handle, nullptr); });
        return handle;
    }
    // Made on first use.
    VkPipeline pipeline(Shader shader);

    Instance vk;
    Cleanup cleanup;
    VkPhysicalDeviceProperties properties{};
    VkPhysicalDeviceMemoryProperties memory{};
    VkDeviceSize max_allocation = 0;
    VkDevice device = nullptr;
    VkQueue queue = nullptr;
    VkCommandPool command_pool = nullptr;
    VkCommandBuffer commands = nullptr;
    VkDescriptorPool descriptor_pool = nullptr;
    VkDescriptorSetLayout set_layout = nullptr;
    VkPipelineLayout layout = nullptr;
    std::array<VkPipeline, kShaders> pipelines{};
    uint32_t queued = 0;

private:
    uint32_t open_device(bool gpu_only);
    void make_layouts();
    void make_pools(uint32_t family);
};

}  // namespace ff3d::vulkan
