#include "core/rows.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/rows.cpp"
#include <hwy/foreach_target.h>

#include "core/simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace ff3d::HWY_NAMESPACE {

void load_row(const SamplePlane& plane, int y, float* row) {
    plane.visit([&](auto typed) HWY_ATTR {
        const auto* samples = typed.row(y);
        for_each_exact(Floats(), typed.width,
                       [=](auto d, int x) HWY_ATTR { hn::StoreU(load_floats(d, samples + x), d, row + x); });
    });
}

void store_row(const float* row, const SamplePlane& plane, int y) {
    const auto peak = static_cast<float>(plane.max_value());
    plane.visit([&](auto typed) HWY_ATTR {
        auto* samples = typed.row(y);
        for_each_exact(Floats(), typed.width, [=](auto d, int x) HWY_ATTR {
            store_ints(d, round_clamped(d, hn::LoadU(d, row + x), peak), samples + x);
        });
    });
}

void weigh_rows(const SamplePlane& plane, int first, std::span<const float> weights, float* row) {
    plane.visit([&](auto typed) HWY_ATTR {
        // Four vectors at once, since each sum has to wait for its last step.
        const Floats wide;
        const int step = lanes(wide), begin = typed.width / (4 * step) * (4 * step);
        for (int x = 0; x < begin; x += 4 * step) {
            auto a = hn::Zero(wide), b = a, c = a, e = a;
            int y = first;
            for (const float weight : weights) {
                const auto* samples = typed.row(y++) + x;
                const auto add = [&](auto sum, int index) HWY_ATTR {
                    return hn::Add(sum,
                                   hn::Mul(hn::Set(wide, weight), load_floats(wide, samples + index * step)));
                };
                a = add(a, 0), b = add(b, 1), c = add(c, 2), e = add(e, 3);
            }
            hn::StoreU(a, wide, row + x);
            hn::StoreU(b, wide, row + x + step);
            hn::StoreU(c, wide, row + x + 2 * step);
            hn::StoreU(e, wide, row + x + 3 * step);
        }
        for_each_exact(wide, typed.width - begin, [=](auto d, int x) HWY_ATTR {
            auto sum = hn::Zero(d);
            int y = first;
            for (const float weight : weights) {
                sum = hn::Add(sum, hn::Mul(hn::Set(d, weight), load_floats(d, typed.row(y++) + begin + x)));
            }
            hn::StoreU(sum, d, row + begin + x);
        });
    });
}

void add_scaled_row(const float* row, float weight, int width, float* sum) {
    for_each_exact(Floats(), width, [=](auto d, int x) HWY_ATTR {
        hn::StoreU(hn::Add(hn::LoadU(d, sum + x), hn::Mul(hn::Set(d, weight), hn::LoadU(d, row + x))), d,
                   sum + x);
    });
}

// Four lanes on every target: the order of the sums, and so their rounding, is the same everywhere.
void convolve_row(const float* row, const int32_t* first, const float* weights, int taps, int width,
                  float* out) {
    const hn::Full128<float> d;
    const auto products = [=](int x) HWY_ATTR {
        const float* samples = row + first[x];
        const float* kernel = weights + ptrdiff_t{x} * taps;
        auto sum = hn::Mul(hn::LoadU(d, kernel), hn::LoadU(d, samples));
        for (int k = 4; k < taps; k += 4) {
            sum = hn::Add(sum, hn::Mul(hn::LoadU(d, kernel + k), hn::LoadU(d, samples + k)));
        }
        return sum;
    };
    const auto add_pairs = [=](auto low, auto high) HWY_ATTR {
        return hn::Add(hn::ConcatEven(d, high, low), hn::ConcatOdd(d, high, low));
    };
    for (int x = 0; x < width; x += 4) {
        const auto low = add_pairs(products(x), products(x + 1));
        const auto high = add_pairs(products(x + 2), products(x + 3));
        hn::StoreU(add_pairs(low, high), d, out + x);
    }
}

}  // namespace ff3d::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace ff3d {

HWY_EXPORT(load_row);
HWY_EXPORT(store_row);
HWY_EXPORT(weigh_rows);
HWY_EXPORT(add_scaled_row);
HWY_EXPORT(convolve_row);

void load_row(const SamplePlane& plane, int y, float* row) { HWY_DYNAMIC_DISPATCH(load_row)(plane, y, row); }

void store_row(const float* row, const SamplePlane& plane, int y) {
    HWY_DYNAMIC_DISPATCH(store_row)(row, plane, y);
}

void weigh_rows(const SamplePlane& plane, int first, std::span<const float> weights, float* row) {
    HWY_DYNAMIC_DISPATCH(weigh_rows)(plane, first, weights, row);
}

void add_scaled_row(const float* row, float weight, int width, float* sum) {
    HWY_DYNAMIC_DISPATCH(add_scaled_row)(row, weight, width, sum);
}

void convolve_row(const float* row, const int32_t* first, const float* weights, int taps, int width,
                  float* out) {
    HWY_DYNAMIC_DISPATCH(convolve_row)(row, first, weights, taps, width, out);
}

}  // namespace ff3d
#endif
