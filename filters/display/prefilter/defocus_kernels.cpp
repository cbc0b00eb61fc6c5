#include "filters/display/prefilter/defocus_kernels.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "filters/display/prefilter/defocus_kernels.cpp"
#include <hwy/foreach_target.h>

#include "core/simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace ff3d::HWY_NAMESPACE {

// A float's bits, read as an integer, are a logarithm that is linear between powers of two.
RungSpan find_rungs(const uint16_t* codes, int width, Defocus defocus, float* rungs, int32_t* outlines) {
    const Floats d;
    const Ints ints;
    const auto one = hn::Set(d, 1.0F);
    auto lowest = hn::Zero(d), highest = hn::Zero(d);
    const int count = list_marked<2>(d, width, outlines, [&](int x) HWY_ATTR {
        const auto sigma = scale_and_add(d, load_floats(d, codes + x), defocus.per_code, defocus.offset);
        const auto variance = hn::Mul(hn::Mul(sigma, sigma), hn::Set(d, 1 / kFirstVariance));
        const auto logarithm =
            scale_and_add(d, hn::ConvertTo(d, hn::Sub(hn::BitCast(ints, variance), hn::BitCast(ints, one))),
                          1.0F / (1 << 23), 1);
        const auto rung = hn::CopySignToAbs(
            hn::Min(hn::IfThenElse(hn::Gt(variance, one), logarithm, variance), hn::Set(d, float{kTopRung})),
            sigma);
        hn::StoreU(rung, d, rungs + x);
        lowest = hn::Min(lowest, rung);
        highest = hn::Max(highest, rung);
        const auto before = scale_and_add(d, load_floats(d, codes + x - 1), defocus.per_code, defocus.offset);
        return mask_bits(d, hn::Gt(hn::AbsDiff(sigma, before), hn::Set(d, kOutlineSigma)));
    });
    return {hn::GetLane(hn::MinOfLanes(d, lowest)), hn::GetLane(hn::MaxOfLanes(d, highest)), count};
}

template <bool kInFront, int kChannels>
HWY_INLINE void cascade(const CascadeStep& step, const Cover& from, int width, const Cover& to) {
    const Floats d;
    const auto zero = hn::Zero(d), one = hn::Set(d, 1.0F), share = hn::Set(d, step.share),
               target = hn::Set(d, static_cast<float>(step.rung));
    const int reach = step.reach;
    const float *rungs = step.rungs, *from_alpha = from.alpha;
    float* to_alpha = to.alpha;
    std::array<const float*, kChannels> colours{}, before{};
    std::array<float*, kChannels> after{};
    for (int channel = 0; channel < kChannels; ++channel) {
        colours[channel] = step.colours[channel];
        before[channel] = from.channels[channel];
        after[channel] = to.channels[channel];
    }
    for (int x = 0; x < width; x += lanes(d)) {
        const auto blurred = [&](const float* row) HWY_ATTR {
            const auto centre = hn::LoadU(d, row + x);
            return hn::Add(
                centre, hn::Mul(hn::Sub(hn::Add(hn::LoadU(d, row + x - reach), hn::LoadU(d, row + x + reach)),
                                        hn::Add(centre, centre)),
                                share));
        };
        const auto rung = kInFront ? hn::LoadU(d, rungs + x) : hn::Min(hn::LoadU(d, rungs + x), zero);
        auto entering = hn::Max(hn::Sub(one, hn::AbsDiff(rung, target)), zero);
        const auto cover = blurred(from_alpha);
        auto kept = cover, scale = one;
        if constexpr (kInFront) {
            entering =
                hn::IfThenElseZero(hn::Gt(rung, zero), hn::Min(entering, hn::Max(hn::Sub(one, cover), zero)));
        } else {
            kept = hn::Min(cover, hn::Sub(one, entering));
            scale = hn::Div(kept, hn::Max(cover, hn::Set(d, kLeastCover)));
        }
        hn::StoreU(hn::Add(kept, entering), d, to_alpha + x);
        for (int channel = 0; channel < kChannels; ++channel) {
            const auto old = kInFront ? blurred(before[channel]) : hn::Mul(blurred(before[channel]), scale);
            hn::StoreU(hn::Add(old, hn::Mul(hn::LoadU(d, colours[channel] + x), entering)), d,
                       after[channel] + x);
        }
    }
}

template <int kChannels>
HWY_INLINE void cascade_up_to(const CascadeStep& step, const Cover& from, int width, const Cover& to) {
    if (step.colours.size() == kChannels)
        return step.in_front ? cascade<true, kChannels>(step, from, width, to)
                             : cascade<false, kChannels>(step, from, width, to);
    if constexpr (kChannels > 1) cascade_up_to<kChannels - 1>(step, from, width, to);
}

void cascade_step(const CascadeStep& step, const Cover& from, int width, const Cover& to) {
    cascade_up_to<kMaxChannels>(step, from, width, to);
}

void lay_over(const float* near_alpha, const float* near, int width, float* colour) {
    const Floats d;
    for (int x = 0; x < width; x += lanes(d)) {
        const auto open = hn::Sub(hn::Set(d, 1.0F), hn::LoadU(d, near_alpha + x));
        hn::StoreU(hn::Add(hn::LoadU(d, near + x), hn::Mul(open, hn::LoadU(d, colour + x))), d, colour + x);
    }
}

void uncover(const float* far_alpha, const float* far, int width, float* colour) {
    const Floats d;
    for (int x = 0; x < width; x += lanes(d)) {
        hn::StoreU(
            hn::Div(hn::LoadU(d, far + x), hn::Max(hn::LoadU(d, far_alpha + x), hn::Set(d, kLeastCover))), d,
            colour + x);
    }
}

}  // namespace ff3d::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace ff3d {

HWY_EXPORT(find_rungs);
HWY_EXPORT(cascade_step);
HWY_EXPORT(lay_over);
HWY_EXPORT(uncover);

RungSpan find_rungs(const uint16_t* codes, int width, Defocus defocus, float* rungs, int32_t* outlines) {
    return HWY_DYNAMIC_DISPATCH(find_rungs)(codes, width, defocus, rungs, outlines);
}

void cascade_step(const CascadeStep& step, const Cover& from, int width, const Cover& to) {
    HWY_DYNAMIC_DISPATCH(cascade_step)(step, from, width, to);
}

void lay_over(const float* near_alpha, const float* near, int width, float* colour) {
    HWY_DYNAMIC_DISPATCH(lay_over)(near_alpha, near, width, colour);
}

void uncover(const float* far_alpha, const float* far, int width, float* colour) {
    HWY_DYNAMIC_DISPATCH(uncover)(far_alpha, far, width, colour);
}

}  // namespace ff3d
#endif
