// A Vulkan device that runs compute shaders one after another. While it runs one batch of them, the next is
// recorded.
#pragma once

#include <initializer_list>

#include "vulkan/batch.h"

namespace ff3d::vulkan {

// Its failures are errors of Fault::kUnsupported.
class Device {
public:
    // Opens the most capable device. Throws if there is none; with `gpu_only`, a software device does not
    // count. `most` lowers its limits.
    explicit Device(bool gpu_only, Limits most = {})
        : context_(gpu_only, most), batches_{Batch(context_), Batch(context_)} {}
    Device(const Device&) = delete;
    Device& operator=(const Device&) = delete;
    ~Device() { halt(); }

    std::string name() const { return context_.properties.deviceName; }
    const Limits& limits() const { return context_.limits; }
    std::unique_ptr<Buffer> make_buffer(size_t bytes) const {
        return std::make_unique<Buffer>(context_, bytes, Memory::kDevice);
    }

    // These queue work, which sees the results of all before it.
    template <class Constants>
    void dispatch(Pass pass, Shader shader, std::initializer_list<Binding> bindings,
                  const Constants& constants, Size groups) {
        static_assert(sizeof(constants) <= kConstantBytes);
        open_batch().dispatch(pass, shader, bindings, std::as_bytes(std::span(&constants, 1)), groups);
        ++dispatches_;
    }
    void copy(const Buffer& from, const Buffer& to, std::span<const VkBufferCopy> regions);
    // `fill` is called at once, and `use` when the work is waited for.
    void upload(const Buffer& to, size_t bytes, const std::function<void(void*)>& fill);
    void download(const Buffer& from, size_t bytes, std::function<void(const void*)> use);

    // Starts what is queued, and returns a ticket for wait().
    int64_t submit();
    void wait(int64_t submission);
    // Waits for what has been started, without calling the callbacks. Buffers may then be destroyed.
    void halt() const noexcept { context_.vk.QueueWaitIdle(context_.queue); }

    // Lines for the log.
    std::vector<std::string> statistics() const;

private:
    // The batch that is being recorded, with room for another step.
    Batch& open_batch();

    Context context_;
    std::array<Batch, 2> batches_;
    int64_t submitted_ = 0, finished_ = 0;
    PassCosts costs_;
    int64_t dispatches_ = 0, last_waits_ = 0;
};

}  // namespace ff3d::vulkan
