// A Vulkan buffer with its memory.
#pragma once

#include "vulkan/context.h"

namespace ff3d::vulkan {

enum class Memory {
    kDevice,  // for shaders alone
    kHost,    // for copies to and from the device
};

// The context must outlive it, and must have finished the work that uses it.
class Buffer {
public:
    Buffer(const Context& context, size_t bytes, Memory memory);

    VkBuffer handle() const { return handle_; }
    size_t bytes() const { return bytes_; }
    // Null in Memory::kDevice.
    void* data() const { return data_; }

private:
    Cleanup cleanup_;
    VkBuffer handle_ = nullptr;
    size_t bytes_;
    void* data_ = nullptr;
};

}  // namespace ff3d::vulkan
