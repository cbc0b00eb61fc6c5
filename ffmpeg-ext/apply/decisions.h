// Shares content-dependent decisions, such as which frame to drop, between the views' graphs.
#pragma once

#include <condition_variable>
#include <mutex>
#include <optional>
#include <vector>

namespace ff3d::av {

// What the filters have decided from the base view's pictures during one step of all views' graphs. These
// take the same turns, so the nth decision of each is about the same thing.
class Decisions {
public:
    // No graph may be running.
    void begin_step() {
        made_.clear();
        complete_ = false;
    }

    void add(double decision) {
        change([&] { made_.push_back(decision); });
    }
    // The base view's graph has finished the step, or failed.
    void complete() {
        change([&] { complete_ = true; });
    }
    // Waits for the base view's graph, which must have been started first.
    std::optional<double> get(size_t number) {
        std::unique_lock lock(mutex_);
        changed_.wait(lock, [&] { return number < made_.size() || complete_; });
        return number < made_.size() ? std::optional(made_[number]) : std::nullopt;
    }

private:
    template <class Change>
    void change(const Change& body) {
        const std::lock_guard lock(mutex_);
        body();
        changed_.notify_all();
    }

    std::mutex mutex_;
    std::condition_variable changed_;
    std::vector<double> made_;
    bool complete_ = false;
};

}  // namespace ff3d::av
