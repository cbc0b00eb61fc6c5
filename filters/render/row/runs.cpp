#include "filters/render/row/runs.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "filters/render/row/runs.cpp"
#include <hwy/foreach_target.h>

#include "core/simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace ff3d::HWY_NAMESPACE {

void find_runs(const uint16_t* codes, int width, const FixedProjection& projection, Runs& runs) {
    const Words d;
    uint16_t* shifts = runs.shifts.data();
    uint16_t* phases = runs.phases.data();
    const auto mirror = hn::Set(d, projection.mirror);
    const auto gain = hn::Set(d, projection.gain);
    const auto bias = hn::Set(d, projection.bias);
    const int spare_bits = projection.spare_bits;
    const auto eighths_at = [=](int x) HWY_ATTR {
        return hn::ShiftRightSame(hn::Add(hn::MulHigh(hn::Xor(hn::LoadU(d, codes + x), mirror), gain), bias),
                                  spare_bits);
    };
    int32_t* starts = runs.starts.data();
    runs.count = list_marked<8>(d, width, starts, [=](int x) HWY_ATTR {
        const auto eighths = eighths_at(x);
        const auto whole = hn::ShiftRight<kShiftBits>(eighths);
        hn::Store(whole, d, shifts + x);
        hn::Store(hn::Add(hn::Mul(hn::And(eighths, hn::Set(d, kPhases - 1)), hn::Set(d, 0x0202)),
                          hn::Set(d, 0x0100)),
                  d, phases + x);
        return mask_bits(d, hn::Ne(whole, hn::ShiftRight<kShiftBits>(eighths_at(x - 1)))) | 1;
    });
    starts[runs.count] = width;
    runs.base = projection.base;
    shifts[-1] = shifts[0];
    shifts[width] = shifts[width - 1];
}

}  // namespace ff3d::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace ff3d {

HWY_EXPORT(find_runs);

void find_runs(const uint16_t* codes, int width, const FixedProjection& projection, Runs& runs) {
    HWY_DYNAMIC_DISPATCH(find_runs)(codes, width, projection, runs);
}

FixedProjection::FixedProjection(Projection projection) {
    constexpr double kMaxColumns = 8000;
    constexpr double kFarAway = 1 << 24;
    const double range = std::clamp(projection.per_code * kMaxCode, -kMaxColumns, kMaxColumns);
    // The half eighth makes the shifts round to nearest.
    const double least =
        std::clamp(projection.offset + std::min(range, 0.0), -kFarAway, kFarAway) + 0.5 / kPhases;
    base = static_cast<int>(std::floor(least));
    mirror = range < 0 ? kMaxCode : 0;
    while ((std::abs(range) + 2) * (kPhases << (spare_bits + 1)) < kMaxCode) ++spare_bits;
    const double unit = kPhases << spare_bits;
    gain = static_cast<uint16_t>(std::lround(std::abs(range) * unit * (kMaxCode + 1) / kMaxCode));
    bias = static_cast<uint16_t>(std::lround((least - base) * unit));
}

Columns visible_columns(const FixedProjection& projection, int source_width, int target_width) {
    constexpr int kBorder = 8;
    const int at_far = projection.shift(0) >> kShiftBits;
    const int at_near = projection.shift(kMaxCode) >> kShiftBits;
    const int begin = std::clamp(std::min(at_far, at_near) - kBorder, 0, source_width - 1);
    return {begin, std::clamp(std::max(at_far, at_near) + target_width + kBorder, begin + 1, source_width)};
}

}  // namespace ff3d
#endif
