#include "core/depth_fill.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/depth_fill.cpp"
#include <hwy/foreach_target.h>

#include "core/simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace ff3d::HWY_NAMESPACE {

int find_stretches(const uint16_t* row, int width, uint16_t value, int32_t* ends) {
    const Words d;
    const uint64_t all_lanes = (uint64_t{1} << lanes(d)) - 1;
    uint64_t before = 0;
    int count = list_marked<2>(d, width, ends, [&](int x) HWY_ATTR {
        const uint64_t equal = mask_bits(d, hn::Eq(hn::LoadU(d, row + x), hn::Set(d, value)));
        const uint64_t changes = (equal ^ (equal << 1 | before)) & all_lanes;
        before = equal >> (lanes(d) - 1);
        return changes;
    });
    if (count % 2 == 1) ends[count++] = width;
    return count;
}

}  // namespace ff3d::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace ff3d {

HWY_EXPORT(find_stretches);

int find_stretches(const uint16_t* row, int width, uint16_t value, int32_t* ends) {
    return HWY_DYNAMIC_DISPATCH(find_stretches)(row, width, value, ends);
}

int reference::find_stretches(const uint16_t* row, int width, uint16_t value, int32_t* ends) {
    int count = 0;
    for (int x = 0; x <= width; ++x) {
        if ((x < width && row[x] == value) != (count % 2 == 1)) ends[count++] = x;
    }
    return count;
}

const std::vector<int>& DepthFiller::known_rows() const {
    std::call_once(searched_, [this] {
        int last = -1;
        for (int y = 0; y < map_.height; ++y) {
            if (std::all_of(map_.row(y), map_.row(y) + map_.width,
                            [this](uint16_t code) { return code == unknown_; }))
                continue;
            if (last >= 0) known_rows_.resize((last + y) / 2 + 1, last);
            known_rows_.resize(y + 1, y);
            last = y;
        }
        if (last >= 0) known_rows_.resize(map_.height, last);
    });
    return known_rows_;
}

void DepthFiller::fill_row(int y, uint16_t* to, int32_t* scratch) const {
    const int width = map_.width;
    std::copy_n(map_.row(y), width, to);
    const int count = find_stretches(to, width, unknown_, scratch);
    if (count == 2 && scratch[1] - scratch[0] == width) {
        return known_rows().empty() ? std::fill(to, to + width, fallback_)
                                    : fill_row(known_rows()[y], to, scratch);
    }
    for (int index = 0; index < count; index += 2) {
        const int begin = scratch[index];
        const int end = scratch[index + 1];
        const uint16_t left = begin > 0 ? to[begin - 1] : kMaxCode;
        const uint16_t right = end < width ? to[end] : kMaxCode;
        std::fill(to + begin, to + end, std::min(left, right));
    }
}

void DepthFiller::fill(const DepthPlane& to, Executor& executor) const {
    executor.for_bands(to.height, [&](int begin, int end) {
        const Row<int32_t> scratch(to.width);
        for (int y = begin; y < end; ++y) fill_row(y, to.row(y), scratch.data());
    });
}

}  // namespace ff3d
#endif
