#include "core/checksum.h"

#include <xxhash.h>
#ifdef FF3D_XXHASH_DISPATCH
#include <xxh_x86dispatch.h>
#endif

#include <atomic>
#include <vector>

namespace ff3d {

uint64_t checksum(std::span<const Plane<uint8_t>> planes, Executor& executor) {
    // Each row's hash is bound to its place and then added, so that threads may take any rows.
    std::atomic<uint64_t> total = 0;
    const int64_t rows = planes[0].height;
    executor.for_bands(planes[0].height, [&](int begin, int end) {
        uint64_t sum = 0;
        for (uint64_t index = 0; const Plane<uint8_t>& plane : planes) {
            for (int64_t y = begin * plane.height / rows; y < end * plane.height / rows; ++y) {
                const uint64_t row = XXH3_64bits(plane.row(static_cast<int>(y)), plane.width);
                sum += XXH64(&row, sizeof(row), index << 32 | y);
            }
            ++index;
        }
        total += sum;
    });
    return std::max<uint64_t>(total, 1);
}

uint64_t checksum(const Picture& picture, Executor& executor) {
    std::vector<Plane<uint8_t>> planes;
    for (int index = 0; index < picture.format.planes(); ++index) {
        const SamplePlane plane = picture.plane(index);
        planes.push_back({plane.data, plane.stride, plane.width * plane.sample_bytes(), plane.height});
    }
    return checksum(planes, executor);
}

}  // namespace ff3d
