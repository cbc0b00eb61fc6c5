#include "filters/edit/edit_kernels.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "filters/edit/edit_kernels.cpp"
#include <hwy/foreach_target.h>

#include "core/simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace ff3d::HWY_NAMESPACE {

void reverse_row(const uint16_t* from, int width, uint16_t* to) {
    const Words d;
    int x = 0;
    for (; x + lanes(d) <= width; x += lanes(d))
        hn::StoreU(hn::Reverse(d, hn::LoadU(d, from + width - x - lanes(d))), d, to + x);
    for (; x < width; ++x) to[x] = from[width - 1 - x];
}

void recode_row(const uint16_t* from, const Recoding& recoding, int width, uint16_t* to) {
    for_each_exact(Floats(), width, [=](auto d, int x) HWY_ATTR {
        const hn::RebindToSigned<decltype(d)> ints;
        const auto old = load_ints(d, from + x);
        const auto code = round_clamped(
            d, scale_and_add(d, hn::ConvertTo(d, old), recoding.scale, recoding.offset), kMaxCode);
        store_ints(d,
                   hn::IfThenZeroElse(hn::Eq(old, hn::Set(ints, recoding.unknown)),
                                      hn::Max(code, hn::Set(ints, recoding.lowest))),
                   to + x);
    });
}

void mix_rows(const uint16_t* first, const uint16_t* second, float share, bool zero_is_unknown, int width,
              uint16_t* to) {
    for_each_exact(Floats(), width, [=](auto d, int x) HWY_ATTR {
        const auto a = load_floats(d, first + x), b = load_floats(d, second + x);
        const auto mixed = hn::Add(a, hn::Mul(hn::Sub(b, a), hn::Set(d, share)));
        const auto unknown = hn::Eq(hn::Min(a, b), hn::Set(d, zero_is_unknown ? 0.0F : -1.0F));
        store_ints(d, round_clamped(d, hn::IfThenElse(unknown, share < 0.5F ? a : b, mixed), kMaxCode),
                   to + x);
    });
}

void median_of_rows(const uint16_t* first, const uint16_t* second, const uint16_t* third, int width,
                    uint16_t* to) {
    for_each_exact(Words(), width, [=](auto d, int x) HWY_ATTR {
        const auto a = hn::LoadU(d, first + x), b = hn::LoadU(d, second + x);
        hn::StoreU(hn::Max(hn::Min(a, b), hn::Min(hn::Max(a, b), hn::LoadU(d, third + x))), d, to + x);
    });
}

void cover_row(const uint16_t* from, const uint8_t* mask, int threshold, int width, uint16_t* to) {
    for_each_exact(Words(), width, [=](auto d, int x) HWY_ATTR {
        const auto clear = hn::Lt(load_words(d, mask + x), hn::Set(d, static_cast<uint16_t>(threshold)));
        hn::StoreU(hn::IfThenElse(clear, hn::LoadU(d, to + x), hn::LoadU(d, from + x)), d, to + x);
    });
}

void add_pairs(const float* from, int width, float* to) {
    const Floats d;
    ptrdiff_t x = 0;
    for (; x + lanes(d) <= width; x += lanes(d)) {
        const auto low = hn::LoadU(d, from + 2 * x), high = hn::LoadU(d, from + 2 * x + lanes(d));
        hn::StoreU(hn::Add(hn::ConcatEven(d, high, low), hn::ConcatOdd(d, high, low)), d, to + x);
    }
    for (; x < width; ++x) to[x] = from[2 * x] + from[2 * x + 1];
}

void blend_row(const float* colour, const float* alpha, const SamplePlane& plane, int y) {
    const auto peak = static_cast<float>(plane.max_value());
    plane.visit([&](auto typed) HWY_ATTR {
        auto* samples = typed.row(y);
        for_each_exact(Floats(), typed.width, [=](auto d, int x) HWY_ATTR {
            const auto kept =
                hn::Mul(load_floats(d, samples + x), hn::Sub(hn::Set(d, 1.0F), hn::LoadU(d, alpha + x)));
            store_ints(d, round_clamped(d, hn::Add(kept, hn::LoadU(d, colour + x)), peak), samples + x);
        });
    });
}

}  // namespace ff3d::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace ff3d {

HWY_EXPORT(reverse_row);
HWY_EXPORT(recode_row);
HWY_EXPORT(mix_rows);
HWY_EXPORT(median_of_rows);
HWY_EXPORT(cover_row);
HWY_EXPORT(add_pairs);
HWY_EXPORT(blend_row);

void reverse_row(const uint16_t* from, int width, uint16_t* to) {
    HWY_DYNAMIC_DISPATCH(reverse_row)(from, width, to);
}

void recode_row(const uint16_t* from, const Recoding& recoding, int width, uint16_t* to) {
    HWY_DYNAMIC_DISPATCH(recode_row)(from, recoding, width, to);
}

void mix_rows(const uint16_t* first, const uint16_t* second, float share, bool zero_is_unknown, int width,
              uint16_t* to) {
    HWY_DYNAMIC_DISPATCH(mix_rows)(first, second, share, zero_is_unknown, width, to);
}

void median_of_rows(const uint16_t* first, const uint16_t* second, const uint16_t* third, int width,
                    uint16_t* to) {
    HWY_DYNAMIC_DISPATCH(median_of_rows)(first, second, third, width, to);
}

void cover_row(const uint16_t* from, const uint8_t* mask, int threshold, int width, uint16_t* to) {
    HWY_DYNAMIC_DISPATCH(cover_row)(from, mask, threshold, width, to);
}

void add_pairs(const float* from, int width, float* to) { HWY_DYNAMIC_DISPATCH(add_pairs)(from, width, to); }

void blend_row(const float* colour, const float* alpha, const SamplePlane& plane, int y) {
    HWY_DYNAMIC_DISPATCH(blend_row)(colour, alpha, plane, y);
}

}  // namespace ff3d
#endif
