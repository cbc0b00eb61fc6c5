#include "formats/mvd/prediction_kernels.h"

#include <algorithm>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "formats/mvd/prediction_kernels.cpp"
#include <hwy/foreach_target.h>

#include "core/simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace ff3d::mvd::HWY_NAMESPACE {

using namespace ff3d::HWY_NAMESPACE;

// Runs are short, so a narrow vector wastes less. The sums wrap, but their true range fits 16 bits once
// raised.
void shift_runs(const uint16_t* source, int width, std::span<const ShiftRun> runs, int peak,
                uint16_t* target) {
    const hn::CappedTag<uint16_t, 16> d;
    constexpr int kRaise = 384;
    for (const ShiftRun run : runs) {
        const std::array<int16_t, 6>& taps = kQuarterTaps[run.shift & 3];
        for (int x = run.begin; x < run.end; x += lanes(d)) {
            const uint16_t* from = source + std::clamp(x + (run.shift >> 2), -2 * kMaxLanes, width + 2) - 2;
            auto sum = hn::Set(d, 32 * kRaise + 16);
            HWY_UNROLL(6)
            for (int tap = 0; tap < 6; ++tap)
                sum = hn::Add(
                    sum, hn::Mul(hn::LoadU(d, from + tap), hn::Set(d, static_cast<uint16_t>(taps[tap]))));
            hn::StoreU(hn::Min(hn::SaturatedSub(hn::ShiftRight<5>(sum), hn::Set(d, kRaise)),
                               hn::Set(d, static_cast<uint16_t>(peak))),
                       d, target + x);
        }
    }
}

void snap_depth_row(const std::array<const uint16_t*, 3>& rows, int width, uint16_t threshold, uint16_t* to) {
    const Words d;
    for (int x = 0; x < width; x += lanes(d)) {
        const auto centre = hn::LoadU(d, rows[1] + x);
        auto low = centre, high = centre;
        for (int index = 0; index < 9; ++index) {
            const auto code = hn::LoadU(d, rows[index / 3] + x + index % 3 - 1);
            low = hn::Min(low, code);
            high = hn::Max(high, code);
        }
        const auto snapped = hn::IfThenElse(hn::Lt(hn::Sub(centre, low), hn::Sub(high, centre)), low, high);
        hn::StoreU(hn::IfThenElse(hn::Gt(hn::Sub(high, low), hn::Set(d, threshold)), snapped, centre), d,
                   to + x);
    }
}

void add_differences(const uint16_t* residual, int width, int bits, uint16_t* row) {
    const Shorts d;
    const auto knee = hn::Set(d, static_cast<int16_t>(residual_knee(bits)));
    for (int x = 0; x < width; x += lanes(d)) {
        const auto offset = hn::Sub(hn::BitCast(d, hn::LoadU(Words(), residual + x)),
                                    hn::Set(d, static_cast<int16_t>(1 << (bits - 1))));
        const auto difference =
            hn::Add(offset, hn::ShiftLeft<2>(hn::Sub(offset, hn::Min(hn::Max(offset, hn::Neg(knee)), knee))));
        const auto sum = hn::Add(hn::BitCast(d, hn::LoadU(Words(), row + x)), difference);
        hn::StoreU(hn::BitCast(Words(), hn::Min(hn::Max(sum, hn::Zero(d)),
                                                hn::Set(d, static_cast<int16_t>((1 << bits) - 1)))),
                   Words(), row + x);
    }
}

}  // namespace ff3d::mvd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace ff3d::mvd {

HWY_EXPORT(shift_runs);
HWY_EXPORT(snap_depth_row);
HWY_EXPORT(add_differences);

void shift_runs(const uint16_t* source, int width, std::span<const ShiftRun> runs, int peak,
                uint16_t* target) {
    HWY_DYNAMIC_DISPATCH(shift_runs)(source, width, runs, peak, target);
}

void snap_depth_row(const std::array<const uint16_t*, 3>& rows, int width, uint16_t threshold, uint16_t* to) {
    HWY_DYNAMIC_DISPATCH(snap_depth_row)(rows, width, threshold, to);
}

void add_differences(const uint16_t* residual, int width, int bits, uint16_t* row) {
    HWY_DYNAMIC_DISPATCH(add_differences)(residual, width, bits, row);
}

}  // namespace ff3d::mvd
#endif
