// The interface to wave propagation, which the CPU and Vulkan both implement.
#pragma once

#include <functional>
#include <memory>
#include <span>
#include <string>

#include "core/executor.h"
#include "filters/hologram/panels.h"

namespace ff3d::hologram {

// Holds the complex fields, on the CPU or on a GPU. The hologram methods are written once on top of this. A
// GPU's engine only queues its work, and delivers the results at some time before wait() returns.
class Engine {
public:
    Engine() = default;
    Engine(const Engine&) = delete;
    Engine& operator=(const Engine&) = delete;
    virtual ~Engine() = default;

    virtual std::string name() const = 0;
    // Makes another engine of this kind that uses only the calling thread. Returns null if that makes no
    // sense.
    virtual std::unique_ptr<Engine> make_solo() const { return nullptr; }
    // Fields are unspecified afterwards, unless the grid stays the same.
    virtual void reshape(const Grid& grid) = 0;

    // Uploads a field. `fill` is called at once, and need only write the grid's window; the rest is ignored.
    virtual void write(Slot slot, const std::function<void(float*)>& fill) = 0;
    virtual void read_wave(std::function<void(const float*)> use) = 0;
    // Writes the wave to the panel, as store_panel() does.
    virtual void encode(const Operation& operation, const Panel& panel) = 0;

    virtual void apply(const Operation& operation) = 0;
    // Applies the operation and then propagates the wave. Together they spare a pass over memory.
    virtual void apply_and_propagate(const Operation& operation, const Transfer& transfer) = 0;
    // Adds the points' spherical waves to the wave.
    virtual void add_points(std::span<const Point> points, float wavelength) = 0;

    // Whether it goes on working after submit().
    virtual bool is_asynchronous() const { return false; }
    // Starts all that is queued, and returns a ticket for wait().
    virtual int64_t submit() { return 0; }
    virtual void wait(int64_t /*submission*/) {}
    // Lines on the work done so far, for the log.
    virtual std::vector<std::string> statistics() const { return {}; }
};

}  // namespace ff3d::hologram
