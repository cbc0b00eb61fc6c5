// The interface through which algorithms run jobs in parallel.
#pragma once

#include <atomic>
#include <functional>
#include <optional>

namespace ff3d {

// An iterator over adjacent rows, downwards or upwards. It ends where it meets the sweep that comes the other
// way.
class Sweep {
public:
    Sweep(int first, int step, std::atomic<int>& rows_left)
        : next_(first), step_(step), rows_left_(rows_left) {}

    int step() const { return step_; }
    std::optional<int> next() {
        if (rows_left_.fetch_sub(1, std::memory_order_relaxed) <= 0) return std::nullopt;
        next_ += step_;
        return next_ - step_;
    }

private:
    int next_;
    int step_;
    std::atomic<int>& rows_left_;
};

// Runs independent jobs, possibly in parallel. Subclasses use the host program's threads; only a depth model
// starts threads of its own. This base class runs the jobs one after another.
class Executor {
public:
    using Job = std::function<void(int index)>;
    using Band = std::function<void(int begin, int end)>;

    Executor() = default;
    Executor(const Executor&) = delete;
    Executor& operator=(const Executor&) = delete;
    virtual ~Executor() = default;

    virtual int threads() const { return 1; }

    // Calls job(0) to job(count - 1) and waits for them. Rethrows the error of the first that failed.
    // A job must not use the executor itself.
    void run(int count, const Job& job);

    // Splits [0, rows) into bands. What a band computes must not depend on where it begins or ends.
    void for_bands(int rows, const Band& band);

    // Like for_bands(), for work that has a start-up cost at its first row, such as filling a ring buffer.
    // Each thread gets one sweep, and two threads work on a band from its opposite ends. That balances the
    // load with the fewest starts.
    void for_sweeps(int rows, const std::function<void(Sweep&)>& work);

protected:
    // As run(), for jobs that do not throw.
    virtual void dispatch(int count, const Job& job);
};

}  // namespace ff3d
