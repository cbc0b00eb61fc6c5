#include "filters/render/row/warp.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "filters/render/row/warp.cpp"
#include <hwy/foreach_target.h>

#include "core/simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace ff3d::HWY_NAMESPACE {

// Runs are taken in four interleaved sweeps. Each reads what its neighbour wrote, and a load that overlaps
// a store just made has to wait for it.
void warp_runs(const uint16_t* source, const Runs& runs, int left, uint16_t* target, int target_width) {
    const Words d;
    const int32_t* starts = runs.starts.data();
    const uint16_t* shifts = runs.shifts.data();
    const int count = runs.count;
    constexpr int kSweeps = 4;
    for (int sweep = 0; sweep < kSweeps; ++sweep) {
        for (int run = sweep; run < count; run += kSweeps) {
            const int x = starts[run];
            const int shift = shifts[x];
            const bool remnant = std::min(shifts[x - 1] - shift, shift - shifts[x + 1]) > kMaxGap;
            const int length = remnant ? 0 : starts[run + 1] - x;
            // A run that misses the target goes to the far end of a margin.
            uint16_t* to = target + std::clamp(left + x - shift, -kMargin, target_width + kMargin - lanes(d));
            hn::StoreU(hn::Max(hn::LoadU(d, to),
                               hn::IfThenElseZero(hn::FirstN(d, length), hn::LoadU(d, source + x))),
                       d, to);
        }
    }
}

void close_cracks(const uint16_t* warped, int width, uint16_t* closed) {
    const Words d;
    for (int x = 0; x < width; x += lanes(d)) {
        const auto at = [&](int offset) HWY_ATTR { return hn::LoadU(d, warped + x + offset); };
        hn::StoreU(hn::Max(at(0), hn::Min(at(-1), at(1))), d, closed + x);
    }
}

void blend_depth_rows(const uint16_t* first, const uint16_t* second, const Blending& blending, int width,
                      int16_t* shares, uint16_t* codes) {
    const Words d;
    const auto tolerance = hn::Set(d, blending.tolerance);
    const auto same = hn::Set(d, blending.same);
    const auto nearer = hn::Set(d, blending.nearer);
    const auto farther = hn::Set(d, blending.farther);
    for (int x = 0; x < width; x += lanes(d)) {
        const auto a = hn::LoadU(d, first + x);
        const auto b = hn::LoadU(d, second + x);
        auto share = hn::IfThenElse(hn::Gt(hn::SaturatedSub(b, a), tolerance), nearer, same);
        share = hn::IfThenElse(hn::Gt(hn::SaturatedSub(a, b), tolerance), farther, share);
        share = hn::IfThenElse(hn::Eq(a, hn::Zero(d)), hn::Set(d, kWholeShare), share);
        share = hn::IfThenZeroElse(hn::Eq(b, hn::Zero(d)), share);
        hn::StoreU(hn::BitCast(Shorts(), share), Shorts(), shares + x);
        hn::StoreU(hn::IfThenElse(hn::Gt(share, hn::Set(d, kWholeShare / 2)), b, a), d, codes + x);
    }
}

void halve_row(const uint16_t* from, int to_width, uint16_t* to) {
    const Words d;
    for (ptrdiff_t x = 0; x < to_width; x += lanes(d)) {
        hn::StoreU(hn::ConcatEven(d, hn::LoadU(d, from + 2 * x + lanes(d)), hn::LoadU(d, from + 2 * x)), d,
                   to + x);
    }
}

}  // namespace ff3d::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace ff3d {

HWY_EXPORT(warp_runs);
HWY_EXPORT(close_cracks);
HWY_EXPORT(blend_depth_rows);
HWY_EXPORT(halve_row);

void warp_depth_row(const uint16_t* source, int source_width, const FixedProjection& projection, Runs& runs,
                    uint16_t* target, int target_width) {
    const Columns columns = visible_columns(projection, source_width, target_width);
    find_runs(source + columns.begin, columns.count(), projection, runs);
    std::fill(target - kMargin, target + target_width + kMargin, kHole);
    HWY_DYNAMIC_DISPATCH(warp_runs)
    (source + columns.begin, runs, columns.begin - runs.base, target, target_width);
}

void close_cracks(const uint16_t* warped, int width, uint16_t* closed) {
    HWY_DYNAMIC_DISPATCH(close_cracks)(warped, width, closed);
}

void blend_depth_rows(const uint16_t* first, const uint16_t* second, const Blending& blending, int width,
                      int16_t* shares, uint16_t* codes) {
    HWY_DYNAMIC_DISPATCH(blend_depth_rows)(first, second, blending, width, shares, codes);
}

void halve_row(const uint16_t* from, int to_width, uint16_t* to) {
    HWY_DYNAMIC_DISPATCH(halve_row)(from, to_width, to);
}

}  // namespace ff3d
#endif
