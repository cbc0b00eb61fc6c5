#pragma once

#include <functional>
#include <memory>
#include <span>
#include <string>

#include "core/executor.h"
#include "filters/hologram/field.h"

namespace ff3d::hologram {

// Holds the fields, on the CPU or on a device. The methods are written once on top of this.
class Engine {
public:
    Engine() = default;
    Engine(const Engine&) = delete;
    Engine& operator=(const Engine&) = delete;
    virtual ~Engine() = default;

    virtual std::string name() const = 0;
    // Another engine of this kind that stays on the calling thread; null if that makes no sense.
    virtual std::unique_ptr<Engine> make_solo() const { return nullptr; }
    // Fields are unspecified afterwards, unless the grid stays the same.
    virtual void reshape(const Grid& grid) = 0;

    // `fill` writes the window and may leave the rest, which then counts for nothing.
    virtual void write(Slot slot, const std::function<void(float*)>& fill) = 0;
    // Valid until the next call of any kind.
    virtual const float* read_wave() = 0;

    virtual void apply(const Operation& operation) = 0;
    // Both in one, which spares the CPU a pass over memory.
    virtual void apply_and_propagate(const Operation& operation, const Transfer& transfer) = 0;
    // To the wave.
    virtual void add_points(std::span<const Point> points, float wavelength) = 0;
};

enum class DeviceChoice { kAuto, kCpu, kVulkan };

// The executor must outlive the engine. kAuto takes Vulkan only on a real GPU.
std::unique_ptr<Engine> make_engine(DeviceChoice choice, Executor& executor);

}  // namespace ff3d::hologram
