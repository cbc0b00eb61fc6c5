#include "filters/depth/mono/run_queue.h"

namespace ff3d {

std::future<RunQueue::Map> RunQueue::add(std::function<Map()> run, int threads) {
    // Two runs at once fill the gaps in each other's use of the cores. More would only take memory.
    constexpr int kMostAtOnce = 2;
    if (std::ssize(workers_) < std::min(threads, kMostAtOnce))
        workers_.emplace_back([this](const std::stop_token& stop) { work(stop); });
    const std::scoped_lock lock(mutex_);
    added_.notify_one();
    return waiting_.emplace_back(std::move(run)).get_future();
}

void RunQueue::work(const std::stop_token& stop) {
    std::unique_lock lock(mutex_);
    while (added_.wait(lock, stop, [&] { return !waiting_.empty(); }) && !stop.stop_requested()) {
        std::packaged_task<Map()> run = std::move(waiting_.front());
        waiting_.pop_front();
        lock.unlock();
        run();
        lock.lock();
    }
}

}  // namespace ff3d
