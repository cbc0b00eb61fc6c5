// The objects behind a Device, from the choice of hardware to the pipelines.
#pragma once

#include <array>
#include <functional>
#include <vector>

#include "vulkan/instance.h"
#include "vulkan/shaders.h"

namespace ff3d::vulkan {

// Every device offers these.
inline constexpr uint32_t kBindings = 4;
inline constexpr uint32_t kConstantBytes = 128;

// A device's limits, in bytes.
struct Limits {
    size_t binding = SIZE_MAX;  // what a shader sees of a buffer at once
    size_t shared_memory = SIZE_MAX;
    size_t allocation = SIZE_MAX;
};
// All that Vulkan 1.1 guarantees.
inline constexpr Limits kLeastLimits{size_t{1} << 27, size_t{1} << 14, size_t{1} << 30};

// A stack of clean-up actions, which run in reverse order. They run even if a constructor throws half way.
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
    Context(bool gpu_only, Limits most);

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
    Limits limits;
    uint32_t family = 0, timestamp_bits = 0;  // of the queue
    VkDevice device = nullptr;
    VkQueue queue = nullptr;
    VkDescriptorSetLayout set_layout = nullptr;
    VkPipelineLayout layout = nullptr;
    std::array<VkPipeline, kShaders> pipelines{};

private:
    void open_device(bool gpu_only);
    void make_layouts();
};

}  // namespace ff3d::vulkan
