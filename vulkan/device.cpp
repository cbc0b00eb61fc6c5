#include "vulkan/device.h"

#include "core/error.h"

namespace ff3d::vulkan {

Batch& Device::open_batch() {
    // Bounds the host's memory for large fields.
    constexpr size_t kMostStagedBytes = size_t{1} << 27;
    const Batch& present = batches_[submitted_ % 2];
    if (!present.is_running() &&
        (present.steps() == Batch::kMostSteps || present.staged_bytes() > kMostStagedBytes))
        submit();
    wait(submitted_ - 1);
    return batches_[submitted_ % 2];
}

void Device::copy(const Buffer& from, const Buffer& to, std::span<const VkBufferCopy> regions) {
    size_t bytes = 0;
    for (const VkBufferCopy& region : regions) bytes += 2 * region.size;
    open_batch().copy({"copy", bytes}, from, to, regions);
}

void Device::upload(const Buffer& to, size_t bytes, const std::function<void(void*)>& fill) {
    Batch& batch = open_batch();
    const Buffer& staging = batch.stage(bytes);
    fill(staging.data());
    batch.copy({"upload", 2 * bytes}, staging, to, std::array{VkBufferCopy{0, 0, bytes}});
}

void Device::download(const Buffer& from, size_t bytes, std::function<void(const void*)> use) {
    Batch& batch = open_batch();
    const Buffer& staging = batch.stage(bytes);
    batch.copy({"download", 2 * bytes}, from, staging, std::array{VkBufferCopy{0, 0, bytes}});
    batch.when_finished([use = std::move(use), data = staging.data()] { use(data); });
}

int64_t Device::submit() {
    if (Batch& batch = batches_[submitted_ % 2]; !batch.is_running() && batch.steps() > 0) {
        batch.submit();
        ++submitted_;
    }
    return submitted_;
}

void Device::wait(int64_t submission) {
    while (finished_ < submission) {
        last_waits_ += finished_ + 1 == submitted_ ? 1 : 0;
        batches_[finished_++ % 2].finish(costs_);
    }
}

std::vector<std::string> Device::statistics() const {
    std::vector<std::string> lines{concat(dispatches_, " dispatches, ", finished_, " waits, ", last_waits_,
                                          " of them with no further work queued")};
    for (const auto& [name, cost] : costs_)
        lines.push_back(
            concat("pass ", name, ": ", cost.runs, " runs, ", cost.bytes, " bytes, ", cost.seconds, " s"));
    return lines;
}

}  // namespace ff3d::vulkan
