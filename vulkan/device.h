// A Vulkan device that runs compute shaders one after another.
#pragma once

#include <initializer_list>
#include <memory>
#include <string>

#include "core/geometry.h"
#include "vulkan/shaders.h"

namespace ff3d::vulkan {

enum class Memory {
    kDevice,  // for shaders alone
    kHost,    // for copies to and from the device
    kShared,  // small, written by the host and read by shaders
};

class Buffer;
struct Context;

struct Binding {
    const Buffer* buffer;
    size_t offset;  // a multiple of 256
    size_t bytes;
};

// The device must outlive it, and must have finished the work that uses it.
class Buffer {
public:
    struct Handles;
    Buffer(std::unique_ptr<Handles> handles, size_t bytes, void* data);
    ~Buffer();

    // Null in Memory::kDevice.
    void* data() const { return data_; }
    Binding whole() const { return {this, 0, bytes_}; }
    const Handles& handles() const { return *handles_; }

private:
    std::unique_ptr<Handles> handles_;
    size_t bytes_;
    void* data_;
};

class Device {
public:
    // Takes the most capable one. Throws if there is none, or with `gpu_only` none but a simulation on the
    // CPU.
    explicit Device(bool gpu_only);
    ~Device();

    std::string name() const;
    // The most bytes of a buffer that a shader may see at once.
    size_t max_binding() const;
    std::unique_ptr<Buffer> make_buffer(size_t bytes, Memory memory);

    // These queue work, which sees the results of all before it. Buffers of a copy have one size.
    template <class Constants>
    void dispatch(Shader shader, std::initializer_list<Binding> bindings, const Constants& constants,
                  Size invocations) {
        dispatch(shader, bindings, &constants, sizeof(constants), invocations);
    }
    void copy(const Buffer& from, const Buffer& to);
    // Runs what is queued, and waits for it.
    void finish();
    // Drops what is queued.
    void abandon() noexcept;

private:
    void dispatch(Shader shader, std::initializer_list<Binding> bindings, const void* constants, size_t bytes,
                  Size invocations);

    std::unique_ptr<Context> context_;
};

}  // namespace ff3d::vulkan
