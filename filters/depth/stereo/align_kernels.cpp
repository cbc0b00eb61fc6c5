#include "filters/depth/stereo/align_kernels.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "filters/depth/stereo/align_kernels.cpp"
#include <hwy/foreach_target.h>

#include "core/simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace ff3d::HWY_NAMESPACE {

void correlate_patch(const Plane<float>& area, std::span<const float> patch, float* scores) {
    const Floats d;
    for (int x = 0; x < area.width; x += lanes(d)) {
        auto total = hn::Zero(d);
        for (int row = 0; row < area.height; ++row) {
            auto sum = hn::Zero(d);
            for (int column = 0; column < area.height; ++column) {
                sum = hn::Add(sum, hn::Mul(hn::Set(d, patch[row * area.height + column]),
                                           hn::LoadU(d, area.row(row) + x + column)));
            }
            total = hn::Add(total, sum);
        }
        hn::StoreU(total, d, scores + x);
    }
}

void interpolate_slanted(const std::array<const float*, 4>& rows, float fraction, float step, int width,
                         float* to) {
    const Floats d;
    for (int x = 0; x < width; x += lanes(d)) {
        const auto t =
            scale_and_add(d, hn::Add(hn::Iota(d, 0), hn::Set(d, static_cast<float>(x))), step, fraction);
        const auto centre = hn::LoadU(d, rows[1] + x);
        const auto a = hn::Sub(hn::LoadU(d, rows[0] + x), centre),
                   b = hn::Sub(hn::LoadU(d, rows[2] + x), centre),
                   c = hn::Sub(hn::LoadU(d, rows[3] + x), centre);
        const auto cubic = hn::Sub(hn::Sub(c, a), hn::Mul(b, hn::Set(d, 3.0F)));
        const auto square = hn::Sub(hn::Add(hn::Add(a, a), hn::Mul(b, hn::Set(d, 4.0F))), c);
        const auto twice = hn::Mul(hn::Add(hn::Mul(hn::Add(hn::Mul(cubic, t), square), t), hn::Sub(b, a)), t);
        hn::StoreU(hn::Add(centre, hn::Mul(twice, hn::Set(d, 0.5F))), d, to + x);
    }
}

}  // namespace ff3d::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace ff3d {

HWY_EXPORT(correlate_patch);
HWY_EXPORT(interpolate_slanted);

void correlate_patch(const Plane<float>& area, std::span<const float> patch, float* scores) {
    HWY_DYNAMIC_DISPATCH(correlate_patch)(area, patch, scores);
}

void interpolate_slanted(const std::array<const float*, 4>& rows, float fraction, float step, int width,
                         float* to) {
    HWY_DYNAMIC_DISPATCH(interpolate_slanted)(rows, fraction, step, width, to);
}

void reference::correlate_patch(const Plane<float>& area, std::span<const float> patch, float* scores) {
    for (int x = 0; x < area.width; ++x) {
        scores[x] = 0;
        for (int index = 0; index < area.height * area.height; ++index)
            scores[x] += patch[index] * area.at(x + index % area.height, index / area.height);
    }
}

void reference::interpolate_slanted(const std::array<const float*, 4>& rows, float fraction, float step,
                                    int width, float* to) {
    for (int x = 0; x < width; ++x) {
        const float t = fraction + static_cast<float>(x) * step;
        const float s = 1 - t;
        to[x] = (-t * s * s * rows[0][x] + (2 - 5 * t * t + 3 * t * t * t) * rows[1][x] +
                 (2 - 5 * s * s + 3 * s * s * s) * rows[2][x] - s * t * t * rows[3][x]) /
                2;
    }
}

}  // namespace ff3d
#endif
