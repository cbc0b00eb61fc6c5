// A command buffer, with the staging buffers that its commands copy from and to.
#pragma once

#include <map>
#include <span>
#include <string>

#include "core/geometry.h"
#include "vulkan/buffer.h"

namespace ff3d::vulkan {

struct Binding {
    const Buffer* buffer;
    size_t offset;  // a multiple of 256
    size_t bytes;
};

// What one kind of pass has cost.
struct PassCost {
    int64_t runs = 0;
    int64_t bytes = 0;  // of each buffer that it sweeps, whether it reads, writes or does both
    double seconds = 0;
};
using PassCosts = std::map<std::string, PassCost>;

// A step's name in the statistics, and the bytes of memory that it passes over.
struct Pass {
    const char* name;
    size_t bytes;
};

class Batch {
public:
    static constexpr size_t kMostSteps = 256;

    explicit Batch(Context& context);

    size_t steps() const { return passes_.size(); }
    size_t staged_bytes() const;
    bool is_running() const { return is_running_; }

    // Each step sees the results of all before it, in earlier batches too.
    void dispatch(Pass pass, Shader shader, std::span<const Binding> bindings,
                  std::span<const std::byte> constants, Size groups);
    void copy(Pass pass, const Buffer& from, const Buffer& to, std::span<const VkBufferCopy> regions);
    // Returns a staging buffer that belongs to this batch until it has finished.
    const Buffer& stage(size_t bytes);
    void when_finished(std::function<void()> delivery) { deliveries_.push_back(std::move(delivery)); }

    void submit();
    // Waits for the batch, calls its callbacks, adds to the costs, and leaves it empty.
    void finish(PassCosts& costs);

private:
    void begin_step(Pass pass);
    void end_step();
    void add_costs(PassCosts& costs) const;

    Context& context_;
    Cleanup cleanup_;
    VkCommandPool command_pool_ = nullptr;
    VkCommandBuffer commands_ = nullptr;
    VkDescriptorPool descriptor_pool_ = nullptr;
    VkFence fence_ = nullptr;
    VkQueryPool timestamps_ = nullptr;  // null if the queue has no clock
    std::vector<Pass> passes_;
    std::vector<std::unique_ptr<Buffer>> staging_;
    size_t staged_ = 0;
    std::vector<std::function<void()>> deliveries_;
    bool is_running_ = false;
};

}  // namespace ff3d::vulkan
