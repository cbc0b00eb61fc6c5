#include "filters/hologram/fft.h"

#include <span>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "filters/hologram/fft.cpp"
#include <hwy/foreach_target.h>

#include "filters/hologram/complex-inl.h"

HWY_BEFORE_NAMESPACE();
namespace ff3d::hologram::HWY_NAMESPACE {

// a - i b and a + i b
HWY_INLINE void cross(const Complex& a, const Complex& b, Complex& minus, Complex& plus) {
    minus = {a.re + b.im, a.im - b.re};
    plus = {a.re - b.im, a.im + b.re};
}

HWY_INLINE void butterfly(std::array<Complex, 2>& x) { x = {x[0] + x[1], x[0] - x[1]}; }

HWY_INLINE void butterfly(std::array<Complex, 3>& x) {
    const Complex sum = x[1] + x[2];
    cross(multiply_add(sum, all(-0.5F), x[0]), (x[1] - x[2]) * all(0.8660254F), x[1], x[2]);
    x[0] = x[0] + sum;
}

HWY_INLINE void butterfly(std::array<Complex, 4>& x) {
    const Complex even = x[0] + x[2], odd = x[1] + x[3];
    cross(x[0] - x[2], x[1] - x[3], x[1], x[3]);
    x[0] = even + odd;
    x[2] = even - odd;
}

HWY_INLINE void butterfly(std::array<Complex, 5>& x) {
    const Real cos1 = all(0.30901699F), cos2 = all(-0.80901699F), sin1 = all(0.95105652F),
               sin2 = all(0.58778525F);
    const Complex sum1 = x[1] + x[4], sum2 = x[2] + x[3], gap1 = x[1] - x[4], gap2 = x[2] - x[3];
    cross(multiply_add(sum2, cos2, multiply_add(sum1, cos1, x[0])), multiply_add(gap2, sin2, gap1 * sin1),
          x[1], x[4]);
    cross(multiply_add(sum2, cos1, multiply_add(sum1, cos2, x[0])), gap1 * sin2 - gap2 * sin1, x[2], x[3]);
    x[0] = x[0] + sum1 + sum2;
}

// One pass over `count` cells, in blocks of `block`. The inverse is the same pass on swapped real and
// imaginary parts, with the twiddles first.
template <int kRadix, bool kInverse, bool kTwiddles>
HWY_NOINLINE void run_pass(const FftPlan& plan, int block, float* cells, int count,
                           std::span<const float>& upcoming) {
    constexpr int kRe = kInverse ? kStripWidth : 0, kIm = kStripWidth - kRe;
    const int part = block / kRadix, step = plan.length / block;
    const ptrdiff_t stride = ptrdiff_t{part} * kCellFloats;
    const float *fetched = upcoming.data(), *end = fetched + upcoming.size();
    for (int place = 0; place < part; ++place) {
        std::array<Complex, kRadix> twiddles;
        for (int k = 1; k < kRadix; ++k) {
            const std::complex<float> twiddle = plan.twiddles[place * k * step];
            twiddles[k] = {all(twiddle.real()), all(twiddle.imag())};
        }
        for (int start = place; start < count; start += block) {
            if (kTwiddles && fetched != end) {
                __builtin_prefetch(fetched, 0, 2);
                __builtin_prefetch(fetched + kStripWidth, 0, 2);
                fetched += kCellFloats;
            }
            for (int lane = 0; lane < kStripWidth; lane += kLanes) {
                float* at = cells + ptrdiff_t{start} * kCellFloats + lane;
                std::array<Complex, kRadix> x;
                HWY_UNROLL(5)
                for (int k = 0; k < kRadix; ++k) {
                    x[k] = {hn::Load(Floats(), at + k * stride + kRe),
                            hn::Load(Floats(), at + k * stride + kIm)};
                    if (kTwiddles && kInverse && k > 0) x[k] = x[k] * twiddles[k];
                }
                butterfly(x);
                HWY_UNROLL(5)
                for (int k = 0; k < kRadix; ++k) {
                    if (kTwiddles && !kInverse && k > 0) x[k] = x[k] * twiddles[k];
                    hn::Store(x[k].re, Floats(), at + k * stride + kRe);
                    hn::Store(x[k].im, Floats(), at + k * stride + kIm);
                }
            }
        }
    }
    upcoming = {fetched, end};
}

// Does the passes from `pass` on. A block is finished before the next, once it fits the first cache.
template <bool kInverse>
void run_passes(const FftPlan& plan, size_t pass, int block, float* cells, int count,
                std::span<const float>& upcoming) {
    constexpr int kCachedCells = 160;
    // Lengths are multiples of 16, so the last pass, which has no twiddles, is of radix 2 or 4.
    const int radix = plan.radices[pass], part = block / radix;
    const auto run = part == 1    ? (radix == 2 ? run_pass<2, kInverse, false> : run_pass<4, kInverse, false>)
                     : radix == 4 ? run_pass<4, kInverse, true>
                     : radix == 3 ? run_pass<3, kInverse, true>
                                  : run_pass<5, kInverse, true>;
    if (!kInverse) run(plan, block, cells, count, upcoming);
    const int stretch = count > kCachedCells ? part : count;
    for (int start = 0; part > 1 && start < count; start += stretch)
        run_passes<kInverse>(plan, pass + 1, part, cells + ptrdiff_t{start} * kCellFloats, stretch, upcoming);
    if (kInverse) run(plan, block, cells, count, upcoming);
}

void transform(const FftPlan& plan, bool inverse, float* cells, const float* upcoming) {
    std::span<const float> left(upcoming, upcoming != nullptr ? plan.length * kCellFloats : 0);
    (inverse ? run_passes<true> : run_passes<false>)(plan, 0, plan.length, cells, plan.length, left);
}

// Sorting even and odd lanes apart, once for each bit of a lane's number, transposes a square.
template <int kRounds>
HWY_INLINE std::array<Real, kLanes> unshuffle(const std::array<Real, kLanes>& rows) {
    std::array<Real, kLanes> sorted;
    HWY_UNROLL(8)
    for (int k = 0; k < kLanes / 2; ++k) {
        sorted[k] = hn::ConcatEven(Floats(), rows[2 * k + 1], rows[2 * k]);
        sorted[k + kLanes / 2] = hn::ConcatOdd(Floats(), rows[2 * k + 1], rows[2 * k]);
    }
    if constexpr (kRounds == 1) {
        return sorted;
    } else {
        return unshuffle<kRounds - 1>(sorted);
    }
}

// `from` and `to` have a cell for each row.
template <class D>
HWY_INLINE void transpose_square(D d, const float* from, float* to) {
    if constexpr (hn::MaxLanes(D()) == 8) {
        // Shuffles between the halves of a vector are slow here, so the loads exchange those, and squares of
        // 4 remain.
        const hn::Half<D> half;
        for (int left = 0; left < kLanes; left += 4) {
            const auto row = [&](int k) HWY_ATTR {
                return hn::Combine(d, hn::Load(half, from + (k + 4) * kCellFloats + left),
                                   hn::Load(half, from + k * kCellFloats + left));
            };
            const Real first = row(0), second = row(1), third = row(2), fourth = row(3);
            const Real low_even = hn::InterleaveLower(d, first, third),
                       low_odd = hn::InterleaveLower(d, second, fourth);
            const Real high_even = hn::InterleaveUpper(d, first, third),
                       high_odd = hn::InterleaveUpper(d, second, fourth);
            hn::Store(hn::InterleaveLower(d, low_even, low_odd), d, to + left * kCellFloats);
            hn::Store(hn::InterleaveUpper(d, low_even, low_odd), d, to + (left + 1) * kCellFloats);
            hn::Store(hn::InterleaveLower(d, high_even, high_odd), d, to + (left + 2) * kCellFloats);
            hn::Store(hn::InterleaveUpper(d, high_even, high_odd), d, to + (left + 3) * kCellFloats);
        }
    } else {
        std::array<Real, kLanes> rows;
        HWY_UNROLL(16)
        for (int k = 0; k < kLanes; ++k) rows[k] = hn::Load(d, from + k * kCellFloats);
        rows = unshuffle<std::countr_zero(unsigned{kLanes})>(rows);
        HWY_UNROLL(16)
        for (int k = 0; k < kLanes; ++k) hn::Store(rows[k], d, to + k * kCellFloats);
    }
}

void transpose_tile(const float* from, float* to) {
    for (int top = 0; top < kStripWidth; top += kLanes) {
        for (int left = 0; left < kCellFloats; left += kLanes)
            transpose_square(Floats(), from + top * kCellFloats + left,
                             to + left % kStripWidth * kCellFloats + left / kStripWidth * kStripWidth + top);
    }
}

}  // namespace ff3d::hologram::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace ff3d::hologram {

HWY_EXPORT(transform);
HWY_EXPORT(transpose_tile);

void forward_fft(const FftPlan& plan, float* cells, const float* upcoming) {
    HWY_DYNAMIC_DISPATCH(transform)(plan, false, cells, upcoming);
}

void inverse_fft(const FftPlan& plan, float* cells, const float* upcoming) {
    HWY_DYNAMIC_DISPATCH(transform)(plan, true, cells, upcoming);
}

void transpose_tile(const float* from, float* to) { HWY_DYNAMIC_DISPATCH(transpose_tile)(from, to); }

}  // namespace ff3d::hologram
#endif
