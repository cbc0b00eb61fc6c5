// The interface through which algorithms run jobs in parallel.
#pragma once

#include <atomic>
#include <functional>
#include <optional>

namespace ff3d {

// Hands out adjacent rows, downwards or upwards, until it meets the sweep that comes the other way.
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

// Runs independent jobs, possibly in parallel. The host lends its own threads; only a depth model starts
// others. This base class runs the jobs in turn.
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

    // Like for_bands(), for work that must warm up on the rows around its first. There is one sweep a
    // thread, and two of them share a band from its ends, so the load is even with the fewest starts.
    void for_sweeps(int rows, const std::function<void(Sweep&)>& work);

protected:
    // As run(), for jobs that do not throw.
    virtual void dispatch(int count, const Job& job);
};

}  // namespace ff3d
