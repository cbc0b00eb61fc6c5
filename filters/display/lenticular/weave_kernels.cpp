#include "filters/display/lenticular/weave_kernels.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "filters/display/lenticular/weave_kernels.cpp"
#include <hwy/foreach_target.h>

#include "core/simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace ff3d::HWY_NAMESPACE {

template <class T>
HWY_INLINE void transform_samples(const Picture& picture, int y, const ColourTransform& transform,
                                  const std::array<uint16_t*, 2>& scratch,
                                  const std::array<uint16_t*, 3> to) {
    const PictureFormat& format = picture.format;
    const auto row_of = [&](int plane) {
        plane = std::min(plane, format.colour_planes() - 1);
        return reinterpret_cast<const T*>(picture.data[plane] +
                                          (y >> format.shift_y(plane)) * picture.stride[plane]);
    };
    for (const int plane : {1, 2}) {
        const T* samples = row_of(plane);
        uint16_t* wide = scratch[plane - 1];
        if (format.shift_x(plane) == 0) {
            std::copy_n(samples, picture.size.width, wide);
            continue;
        }
        for_each_exact(Ints(), ceil_shift(picture.size.width, 1), [=](auto d, int x) HWY_ATTR {
            const auto value = load_ints(d, samples + x);
            const hn::Repartition<uint16_t, decltype(d)> words;
            hn::StoreU(hn::BitCast(words, hn::Or(value, hn::ShiftLeft<16>(value))), words, wide + 2 * x);
        });
    }
    std::array<std::array<float, 4>, 3> terms{};
    for (int index = 0; index < 12; ++index)
        terms[index / 4][index % 4] = static_cast<float>(
            index % 4 < 3 ? transform.matrix[index / 4][index % 4] : transform.offset[index / 4]);
    const T* first = row_of(0);
    const uint16_t *second = scratch[0], *third = scratch[1];
    for_each_exact(Floats(), picture.size.width, [=](auto d, int x) HWY_ATTR {
        const auto a = load_floats(d, first + x), b = load_floats(d, second + x),
                   c = load_floats(d, third + x);
        for (int channel = 0; channel < 3; ++channel) {
            const std::array<float, 4>& term = terms[channel];
            const auto value =
                hn::Add(scale_and_add(d, a, term[0], term[3] + 0.5F),
                        hn::Add(hn::Mul(b, hn::Set(d, term[1])), hn::Mul(c, hn::Set(d, term[2]))));
            store_ints(d, hn::ConvertTo(hn::RebindToSigned<decltype(d)>(), value), to[channel] + x);
        }
    });
}

void transform_row(const Picture& picture, int y, const ColourTransform& transform,
                   const std::array<uint16_t*, 2>& scratch, const std::array<uint16_t*, 3>& to) {
    if (picture.format.bits > 8) return transform_samples<uint16_t>(picture, y, transform, scratch, to);
    transform_samples<uint8_t>(picture, y, transform, scratch, to);
}

// One 32-bit gather brings both samples of a source row.
void weave_row(const WeaveRow& given, int width, float* sums) {
    const WeaveRow row = given;
    const Floats d;
    const Ints ints;
    const hn::RebindToUnsigned<Floats> wrapping;
    const auto views = hn::Set(ints, row.views);
    const int taps = row.taps();
    auto phase = hn::Add(hn::OddEven(hn::Set(wrapping, row.phases[1]), hn::Set(wrapping, row.phases[0])),
                         hn::Mul(hn::Iota(wrapping, 0), hn::Set(wrapping, row.phase_step)));
    for (int x = 0; x < width;
         x += lanes(d), phase = hn::Add(phase, hn::Set(wrapping, row.phase_step * lanes(d)))) {
        const auto place = hn::Mul(hn::BitCast(ints, hn::ShiftRight<9>(phase)), views);
        const auto start = hn::Mul(hn::ConvertTo(d, hn::And(place, hn::Set(ints, (1 << 23) - 1))),
                                   hn::Set(d, 1.0F / (1 << 23)));
        auto view = hn::ShiftRight<23>(place);
        auto sum = hn::LoadU(d, sums + x);
        for (int tap = 0; tap < taps; ++tap) {
            const auto offsets = hn::ShiftLeft<1>(
                hn::Add(hn::Mul(view, hn::Set(ints, row.view_stride)), hn::LoadU(ints, row.columns + x)));
            const auto along = [&](const uint16_t* samples) HWY_ATTR {
                const auto pair = hn::GatherOffset(ints, reinterpret_cast<const int32_t*>(samples), offsets);
                const auto left = hn::And(pair, hn::Set(ints, 0xFFFF));
                const auto right = hn::BitCast(ints, hn::ShiftRight<16>(hn::BitCast(wrapping, pair)));
                return hn::Add(hn::ConvertTo(d, left),
                               hn::Mul(hn::ConvertTo(d, hn::Sub(right, left)), hn::LoadU(d, row.across + x)));
            };
            auto weight = hn::Set(d, row.gain);
            if (row.span != 0) {
                const auto edge = hn::Set(d, static_cast<float>(tap));
                const auto covered =
                    hn::Sub(hn::Min(hn::Add(start, hn::Set(d, row.span)), hn::Add(edge, hn::Set(d, 1.0F))),
                            hn::Max(start, edge));
                weight = hn::Mul(hn::Max(covered, hn::Zero(d)), hn::Set(d, row.gain / row.span));
                view = hn::Add(view, hn::Set(ints, 1));
                view = hn::IfThenZeroElse(hn::Eq(view, views), view);
            }
            const auto upper = along(row.upper);
            sum = hn::Add(
                sum, hn::Mul(hn::Add(upper, hn::Mul(hn::Sub(along(row.lower), upper), hn::Set(d, row.down))),
                             weight));
        }
        hn::StoreU(sum, d, sums + x);
    }
}

}  // namespace ff3d::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace ff3d {

HWY_EXPORT(transform_row);
HWY_EXPORT(weave_row);

void transform_row(const Picture& picture, int y, const ColourTransform& transform,
                   const std::array<uint16_t*, 2>& scratch, const std::array<uint16_t*, 3>& to) {
    HWY_DYNAMIC_DISPATCH(transform_row)(picture, y, transform, scratch, to);
}

void weave_row(const WeaveRow& row, int width, float* sums) {
    HWY_DYNAMIC_DISPATCH(weave_row)(row, width, sums);
}

}  // namespace ff3d
#endif
