// Vectors of complex numbers. Like the kernels, this header is compiled once per instruction set.
//
// Unlike ff3d's other kernels these fuse multiplications and additions, so their last bits depend on the CPU.
#if defined(FF3D_HOLOGRAM_COMPLEX_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef FF3D_HOLOGRAM_COMPLEX_INL_H
#undef FF3D_HOLOGRAM_COMPLEX_INL_H
#else
#define FF3D_HOLOGRAM_COMPLEX_INL_H
#endif

#include "core/simd-inl.h"
#include "filters/hologram/field.h"

HWY_BEFORE_NAMESPACE();
namespace ff3d::hologram::HWY_NAMESPACE {

using namespace ff3d::HWY_NAMESPACE;

using Real = hn::Vec<Floats>;
inline constexpr int kLanes = hn::MaxLanes(Floats());

struct Complex {
    Real re, im;
};

HWY_INLINE Real all(float value) { return hn::Set(Floats(), value); }
HWY_INLINE Complex load(const float* cell) {
    return {hn::Load(Floats(), cell), hn::Load(Floats(), cell + kStripWidth)};
}
HWY_INLINE void store(const Complex& value, float* cell) {
    hn::Store(value.re, Floats(), cell);
    hn::Store(value.im, Floats(), cell + kStripWidth);
}

HWY_INLINE Complex operator+(const Complex& a, const Complex& b) { return {a.re + b.re, a.im + b.im}; }
HWY_INLINE Complex operator-(const Complex& a, const Complex& b) { return {a.re - b.re, a.im - b.im}; }
HWY_INLINE Complex operator*(const Complex& a, Real factor) { return {a.re * factor, a.im * factor}; }
HWY_INLINE Complex operator*(const Complex& a, const Complex& b) {
    return {hn::NegMulAdd(a.im, b.im, a.re * b.re), hn::MulAdd(a.im, b.re, a.re * b.im)};
}
HWY_INLINE Complex multiply_add(const Complex& a, Real factor, const Complex& b) {
    return {hn::MulAdd(a.re, factor, b.re), hn::MulAdd(a.im, factor, b.im)};
}
HWY_INLINE Complex choose(hn::Mask<Floats> mask, const Complex& yes, const Complex& no) {
    return {hn::IfThenElse(mask, yes.re, no.re), hn::IfThenElse(mask, yes.im, no.im)};
}
HWY_INLINE Real squared(const Complex& a) { return hn::MulAdd(a.re, a.re, a.im * a.im); }

// Evaluates a polynomial by Horner's rule. The coefficient of the highest power comes first.
template <class... Rest>
HWY_INLINE Real polynomial(Real x, float highest, Rest... rest) {
    Real sum = all(highest);
    ((sum = hn::MulAdd(sum, x, all(rest))), ...);
    return sum;
}

// exp(2 pi i turns), by Taylor's series for half the angle.
HWY_INLINE Complex phasor(Real turns) {
    const Real half = (turns - hn::Round(turns)) * all(3.14159265F), x = half * half;
    const Real sine =
        half * polynomial(x, -1 / 39916800.0F, 1 / 362880.0F, -1 / 5040.0F, 1 / 120.0F, -1 / 6.0F, 1.0F);
    const Real cosine = polynomial(x, -1 / 3628800.0F, 1 / 40320.0F, -1 / 720.0F, 1 / 24.0F, -0.5F, 1.0F);
    const Real twice = sine + sine;
    return {hn::NegMulAdd(twice, sine, all(1)), twice * cosine};
}

// Returns the phase in turns, from -1/2 to 1/2. The arc tangent's series is taken around the middle of each
// octant, where it is short.
HWY_INLINE Real turns_of(const Complex& a) {
    constexpr float kTanOfSixteenth = 0.41421356F;
    const Real x = hn::Abs(a.re), y = hn::Abs(a.im), low = hn::Min(x, y),
               high = hn::Max(hn::Max(x, y), all(1e-30F));
    const Real t =
        hn::NegMulAdd(high, all(kTanOfSixteenth), low) / hn::MulAdd(low, all(kTanOfSixteenth), high);
    const Real series = polynomial(t * t, -1 / 11.0F, 1 / 9.0F, -1 / 7.0F, 1 / 5.0F, -1 / 3.0F, 1.0F);
    Real turns = hn::MulAdd(t * series, all(0.15915494F), all(1 / 16.0F));
    turns = hn::IfThenElse(y > x, all(0.25F) - turns, turns);
    turns = hn::IfThenElse(a.re < all(0), all(0.5F) - turns, turns);
    return hn::CopySign(turns, a.im);
}

}  // namespace ff3d::hologram::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
