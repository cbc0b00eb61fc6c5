#include "filters/render/row/edge_kernels.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "filters/render/row/edge_kernels.cpp"
#include <hwy/foreach_target.h>

#include "core/simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace ff3d::HWY_NAMESPACE {

int64_t squared_differences(const uint16_t* row, int width, int lag) {
    // As many 20-bit squares as an int32_t can sum.
    constexpr int kChunk = 2048;
    const Ints d;
    int64_t total = 0;
    for (int begin = 0; begin < width; begin += kChunk) {
        auto sum = hn::Zero(d);
        for (int x = begin; x < std::min(begin + kChunk, width); x += lanes(d)) {
            const auto difference =
                hn::ShiftRight<6>(hn::Abs(hn::Sub(load_ints(d, row + x + lag), load_ints(d, row + x))));
            sum = hn::Add(sum, hn::IfThenElseZero(hn::FirstN(d, width - x), hn::Mul(difference, difference)));
        }
        total += hn::GetLane(hn::SumOfLanes(d, sum));
    }
    return total;
}

void steepen_depth_row(const SteepeningRows& rows, int width, Steepening steepening, uint16_t* to) {
    const Ints d;
    const int radius = steepening.radius;
    const uint16_t* row = rows.centre;
    const auto noise = hn::Set(d, steepening.noise);

    for (int x = 0; x < width; x += lanes(d)) {
        const auto centre = load_ints(d, row + x);
        // Positive only if the samples rise or fall on both sides.
        const auto slope = [&](const uint16_t* before, const uint16_t* after) HWY_ATTR {
            const auto a = load_ints(d, before);
            const auto b = load_ints(d, after);
            return hn::Min(hn::Sub(centre, hn::Min(a, b)), hn::Sub(hn::Max(a, b), centre));
        };
        const auto steepest = hn::Max(
            hn::Max(slope(row + x - 1, row + x + 1), slope(rows.above + x, rows.below + x)), hn::Zero(d));
        const auto limit = hn::Mul(steepest, hn::Set(d, steepening.slope_limit()));
        const auto left = load_ints(d, row + x - radius);
        const auto right = load_ints(d, row + x + radius);
        const auto up = load_ints(d, rows.far_above + x);
        const auto down = load_ints(d, rows.far_below + x);
        auto bulge = hn::Sub(hn::ShiftLeft<2>(centre), hn::Add(hn::Add(left, right), hn::Add(up, down)));
        bulge = hn::Sub(bulge, hn::Min(hn::Max(bulge, hn::Neg(noise)), noise));
        const auto low = hn::Max(hn::Min(hn::Min(hn::Min(left, right), hn::Min(up, down)), centre),
                                 hn::Sub(centre, limit));
        const auto high = hn::Min(hn::Max(hn::Max(hn::Max(left, right), hn::Max(up, down)), centre),
                                  hn::Add(centre, limit));
        store_ints(d, hn::Min(hn::Max(hn::Add(centre, hn::Add(bulge, bulge)), low), high), to + x);
    }
}

void widen_depth_row(const uint16_t* const* rows, int width, Widening widening, uint16_t* to) {
    const Words d;
    const uint16_t* row = rows[0];
    for (int x = 0; x < width; x += lanes(d)) {
        const auto centre = hn::LoadU(d, row + x);
        auto nearest = centre;
        for (int k = 1; k <= widening.columns; ++k) {
            nearest = hn::Max(nearest, hn::Max(hn::LoadU(d, row + x - k), hn::LoadU(d, row + x + k)));
        }
        for (int k = 1; k <= widening.rows; ++k) {
            nearest = hn::Max(nearest, hn::Max(hn::LoadU(d, rows[-k] + x), hn::LoadU(d, rows[k] + x)));
        }

        const auto excess = hn::SaturatedSub(hn::Sub(nearest, centre), hn::Set(d, widening.step));
        const auto widened = hn::Min(hn::SaturatedAdd(centre, hn::SaturatedAdd(excess, excess)), nearest);
        hn::StoreU(hn::Max(widened, hn::Set(d, 1)), d, to + x);
    }
}

}  // namespace ff3d::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace ff3d {

HWY_EXPORT(steepen_depth_row);
HWY_EXPORT(widen_depth_row);
HWY_EXPORT(squared_differences);

int64_t squared_differences(const uint16_t* row, int width, int lag) {
    return HWY_DYNAMIC_DISPATCH(squared_differences)(row, width, lag);
}

void steepen_depth_row(const SteepeningRows& rows, int width, Steepening steepening, uint16_t* to) {
    HWY_DYNAMIC_DISPATCH(steepen_depth_row)(rows, width, steepening, to);
}

void widen_depth_row(const uint16_t* const* rows, int width, Widening widening, uint16_t* to) {
    HWY_DYNAMIC_DISPATCH(widen_depth_row)(rows, width, widening, to);
}

}  // namespace ff3d
#endif
