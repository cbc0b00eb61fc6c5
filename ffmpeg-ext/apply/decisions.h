// Shares content-dependent decisions, such as which frame to drop, between the views' graphs.
#pragma once

#include <condition_variable>
#include <mutex>
#include <optional>
#include <vector>

namespace ff3d::av {

// The decisions that the base view's filters have made during one step of all views' graphs. Every graph runs
// its filters in the same order, so the nth decision of each is about the same thing.
class Decisions {
public:
    // Clears the decisions. No graph may be running.
    void begin_step() {
        made_.clear();
        complete_ = false;
    }

    void add(double decision) {
        change([&] { made_.push_back(decision); });
    }
    // Signals that the base view's graph has finished the step, or has failed.
    void complete() {
        change([&] { complete_ = true; });
    }
    // Returns that decision, and blocks until the base view's graph has made it. That graph must have been
    // started first.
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
