#include "filters/hologram/halving.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "filters/hologram/halving.cpp"
#include <hwy/foreach_target.h>

#include "filters/hologram/complex-inl.h"

HWY_BEFORE_NAMESPACE();
namespace ff3d::hologram::HWY_NAMESPACE {

void half_band(const HalfBandRows& shared, const float* centre, int count, float* out) {
    const HalfBandRows rows = shared;
    for (int x = 0; x < count; x += kLanes) {
        Real sum = all(0);
        HWY_UNROLL(6)
        for (int tap = 0; tap < kHalfBandReach; ++tap)
            sum = hn::MulAdd(hn::LoadU(Floats(), rows[kHalfBandReach - 1 - tap] + x) +
                                 hn::LoadU(Floats(), rows[kHalfBandReach + tap] + x),
                             all(kHalfBand[tap]), sum);
        hn::StoreU(centre != nullptr ? (sum + hn::LoadU(Floats(), centre + x)) * all(0.5F) : sum, Floats(),
                   out + x);
    }
}

void split_row(const float* row, int count, float* even, float* odd) {
    for (int x = 0; x < count; x += kLanes) {
        const Real low = hn::LoadU(Floats(), row + 2 * x), high = hn::LoadU(Floats(), row + 2 * x + kLanes);
        hn::StoreU(hn::ConcatEven(Floats(), high, low), Floats(), even + x);
        hn::StoreU(hn::ConcatOdd(Floats(), high, low), Floats(), odd + x);
    }
}

void join_rows(const float* even, const float* odd, int count, float* row) {
    for (int x = 0; x < count; x += kLanes)
        hn::StoreInterleaved2(hn::LoadU(Floats(), even + x), hn::LoadU(Floats(), odd + x), Floats(),
                              row + 2 * x);
}

}  // namespace ff3d::hologram::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace ff3d::hologram {

HWY_EXPORT(half_band);
HWY_EXPORT(split_row);
HWY_EXPORT(join_rows);

HalfBandRows rows_around(const float* at, ptrdiff_t stride) {
    HalfBandRows rows{};
    for (int index = 0; index < 2 * kHalfBandReach; ++index)
        rows[index] = at + (index + 1 - kHalfBandReach) * stride;
    return rows;
}

void half_band(const HalfBandRows& rows, const float* centre, int count, float* out) {
    HWY_DYNAMIC_DISPATCH(half_band)(rows, centre, count, out);
}

void split_row(const float* row, int count, float* even, float* odd) {
    HWY_DYNAMIC_DISPATCH(split_row)(row, count, even, odd);
}

void join_rows(const float* even, const float* odd, int count, float* row) {
    HWY_DYNAMIC_DISPATCH(join_rows)(even, odd, count, row);
}

}  // namespace ff3d::hologram
#endif
