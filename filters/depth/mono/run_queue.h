// Runs the network in the background, in the order of the frames.
#pragma once

#include <condition_variable>
#include <deque>
#include <functional>
#include <future>
#include <thread>
#include <vector>

#include "core/plane.h"

namespace ff3d {

class RunQueue {
public:
    using Map = PlaneBuffer<uint16_t>;

    // Runs that have not begun when the queue is destroyed are dropped.
    std::future<Map> add(std::function<Map()> run, int threads);

private:
    void work(const std::stop_token& stop);

    std::mutex mutex_;
    std::condition_variable_any added_;
    std::deque<std::packaged_task<Map()>> waiting_;
    std::vector<std::jthread> workers_;
};

}  // namespace ff3d
