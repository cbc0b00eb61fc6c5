#include "formats/jpeg3d/window_kernels.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "formats/jpeg3d/window_kernels.cpp"
#include <hwy/foreach_target.h>

#include "core/simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace ff3d::jpeg3d::HWY_NAMESPACE {

using namespace ff3d::HWY_NAMESPACE;

// Calls body(y, weighted samples) for the rows [begin, end) of a vector of columns.
template <class Body>
HWY_INLINE void for_rows(const Window& window, int x, int begin, int end, const Body& body) {
    const Ints d;
    const auto across = hn::LoadU(d, window.across->data() + x);
    const uint8_t* row = window.samples + begin * window.stride + x;
    auto upper = load_ints(d, row);
    for (int y = begin; y < end; ++y) {
        const auto lower = load_ints(d, row += window.stride);
        const auto step = hn::Mul(hn::Sub(lower, upper), hn::Set(d, window.quarters_down));
        const auto sample = hn::Add(upper, hn::ShiftRight<2>(hn::Add(step, hn::Set(d, 2))));
        body(y, hn::Mul(sample, hn::Mul(across, hn::Set(d, (*window.down)[y]))));
        upper = lower;
    }
}

void add_window(const Window& window, int sign, int32_t* sums, ptrdiff_t stride) {
    const Ints d;
    for (int x = 0; x < kWindowSide; x += lanes(d)) {
        for_rows(window, x, 0, window.rows, [&](int y, auto weighted) HWY_ATTR {
            int32_t* at = sums + y * stride + x;
            hn::StoreU(hn::Add(hn::LoadU(d, at), sign < 0 ? hn::Neg(weighted) : weighted), d, at);
        });
    }
}

Moments measure_window(const Window& window, const int32_t* wanted, ptrdiff_t stride) {
    const Ints d;
    const hn::CappedTag<int32_t, 8> eight;
    Moments moments{};
    for (int half = 0; half < 2; ++half) {
        WindowWeights sums, squares;
        for (int x = 0; x < kWindowSide; x += lanes(d)) {
            auto sum = hn::Zero(d), square = hn::Zero(d);
            for_rows(window, x, 8 * half, 8 * half + 8, [&](int y, auto weighted) HWY_ATTR {
                const auto error =
                    hn::ShiftRight<6>(hn::Sub(hn::LoadU(d, wanted + y * stride + x), weighted));
                sum = hn::Add(sum, error);
                square = hn::Add(square, hn::Mul(error, error));
            });
            hn::StoreU(sum, d, &sums[x]);
            hn::StoreU(square, d, &squares[x]);
        }
        for (int x = 0; x < kWindowSide; x += lanes(eight)) {
            moments.sums[2 * half + x / 8] += hn::GetLane(hn::SumOfLanes(eight, hn::LoadU(eight, &sums[x])));
            moments.squares[2 * half + x / 8] +=
                hn::GetLane(hn::SumOfLanes(eight, hn::LoadU(eight, &squares[x])));
        }
    }
    return moments;
}

void filter_row(const FilterRows& rows, const Filter& filter, int width, uint8_t* to) {
    const Ints d;
    for (int x = 0; x < width; x += lanes(d)) {
        auto sum = hn::Add(hn::Set(d, 64 * filter[kFilterTaps] + 512),
                           hn::Mul(load_ints(d, rows[2] + x), hn::Set(d, filter[kFilterTaps - 1])));
        HWY_UNROLL(12)
        for (int tap = 0; tap < kFilterTaps - 1; ++tap) {
            const auto pair = hn::Add(load_ints(d, rows[tap / 5] + x + tap % 5 - 2),
                                      load_ints(d, rows[4 - tap / 5] + x + 2 - tap % 5));
            sum = hn::Add(sum, hn::Mul(pair, hn::Set(d, filter[tap])));
        }
        store_ints(d, hn::ShiftRight<10>(sum), to + x);
    }
}

}  // namespace ff3d::jpeg3d::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace ff3d::jpeg3d {

HWY_EXPORT(add_window);
HWY_EXPORT(measure_window);
HWY_EXPORT(filter_row);

void add_window(const Window& window, int sign, int32_t* sums, ptrdiff_t stride) {
    HWY_DYNAMIC_DISPATCH(add_window)(window, sign, sums, stride);
}

Moments measure_window(const Window& window, const int32_t* wanted, ptrdiff_t stride) {
    return HWY_DYNAMIC_DISPATCH(measure_window)(window, wanted, stride);
}

void filter_row(const FilterRows& rows, const Filter& filter, int width, uint8_t* to) {
    HWY_DYNAMIC_DISPATCH(filter_row)(rows, filter, width, to);
}

}  // namespace ff3d::jpeg3d
#endif
