#include "core/executor.h"

#include <algorithm>
#include <cstdint>
#include <exception>
#include <vector>

namespace ff3d {

void Executor::run(int count, const Job& job) {
    if (count <= 0) return;
    std::vector<std::exception_ptr> errors(count);
    dispatch(count, [&](int index) {
        try {
            job(index);
        } catch (...) {
            errors[index] = std::current_exception();
        }
    });
    for (const std::exception_ptr& error : errors) {
        if (error) std::rethrow_exception(error);
    }
}

void Executor::for_bands(int rows, const Band& band) {
    // Several bands a thread even out rows of unequal cost.
    constexpr int kBandsPerThread = 8;
    constexpr int kMinRows = 4;
    const int count = threads() == 1 ? 1 : std::clamp(rows / kMinRows, 1, threads() * kBandsPerThread);
    const auto edge = [&](int index) { return static_cast<int>(int64_t{rows} * index / count); };
    run(count, [&](int index) { band(edge(index), edge(index + 1)); });
}

void Executor::for_sweeps(int rows, const std::function<void(Sweep&)>& work) {
    constexpr int kMinRows = 24;
    const int sweeps = std::clamp(rows / kMinRows, 1, threads());
    const auto edge = [&](int sweep) {
        return static_cast<int>(int64_t{rows} * std::min(sweep, sweeps) / sweeps);
    };
    std::vector<std::atomic<int>> rows_left((sweeps + 1) / 2);
    for (int first = 0; first < sweeps; first += 2) rows_left[first / 2] = edge(first + 2) - edge(first);
    run(sweeps, [&](int index) {
        const bool down = index % 2 == 0;
        Sweep sweep(down ? edge(index) : edge(index + 1) - 1, down ? 1 : -1, rows_left[index / 2]);
        work(sweep);
    });
}

void Executor::dispatch(int count, const Job& job) {
    for (int index = 0; index < count; ++index) job(index);
}

}  // namespace ff3d
