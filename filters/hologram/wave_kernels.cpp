#include "filters/hologram/wave_kernels.h"

#include "core/memory.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "filters/hologram/wave_kernels.cpp"
#include <hwy/foreach_target.h>

#include "filters/hologram/complex-inl.h"

HWY_BEFORE_NAMESPACE();
namespace ff3d::hologram::HWY_NAMESPACE {

using Unsigned = hn::RebindToUnsigned<Floats>;
using Whole = hn::Vec<Ints>;
using Mask = hn::Mask<Floats>;

HWY_INLINE Whole whole(int value) { return hn::Set(Ints(), value); }
HWY_INLINE Real real(Whole value) { return hn::ConvertTo(Floats(), value); }
HWY_INLINE Mask as_mask(hn::Mask<Ints> mask) { return hn::RebindMask(Floats(), mask); }
HWY_INLINE Complex zero() { return {all(0), all(0)}; }
HWY_INLINE Real fraction(Real value) { return value - hn::Floor(value); }

// As ff3d::scramble().
HWY_INLINE auto scramble(hn::Vec<Unsigned> value) {
    value = hn::Xor(value, hn::ShiftRight<16>(value)) * hn::Set(Unsigned(), 0x85EBCA6BU);
    value = hn::Xor(value, hn::ShiftRight<13>(value)) * hn::Set(Unsigned(), 0xC2B2AE35U);
    return hn::Xor(value, hn::ShiftRight<16>(value));
}

// A vector of pixels in a strip.
struct Pixels {
    const Operation& operation;
    float* wave;
    const float* source;
    float* other;
    Whole x;
    int y;
    Mask inside;

    HWY_INLINE Whole surface(int behind) const {
        return hn::BitCast(Ints(), hn::Load(Floats(), source + behind * kStripWidth));
    }
    // By how many layers the surface is nearer than the operation's.
    HWY_INLINE Real lead(Whole packed) const {
        return hn::MulSub(real(hn::And(packed, whole(0xFFFF))), all(1.0F / kLevelsPerLayer),
                          all(static_cast<float>(operation.layer)));
    }
    HWY_INLINE Mask in_layer() const {
        const Real ahead = lead(surface(0));
        return hn::And(inside, hn::And(ahead >= all(-0.5F), ahead < all(0.5F)));
    }
    HWY_INLINE Real amplitude(Whole packed) const {
        return real(hn::ShiftRight<16>(packed)) * all(operation.gain / kFullAmplitude);
    }
    HWY_INLINE Complex light(Whole packed) const {
        if (operation.seed == 0) return {amplitude(packed), all(0)};
        const auto place = hn::BitCast(Unsigned(), hn::Or(whole(y << 16), x));
        const auto noise = scramble(scramble(place) + hn::Set(Unsigned(), operation.seed));
        return phasor(real(hn::BitCast(Ints(), noise)) * all(0x1p-32F)) * amplitude(packed);
    }
    HWY_INLINE Complex start(const float* field) const { return operation.fresh != 0 ? zero() : load(field); }
    HWY_INLINE Complex tilted(const Complex& value, float sign) const {
        if (operation.carrier == 0) return value;
        return value *
               phasor(all(sign * 0x1p-32F * static_cast<float>(static_cast<int32_t>(operation.carrier * y))));
    }
};

HWY_INLINE Complex encode(const Pixels& at, Complex wave) {
    const Operation& operation = at.operation;
    wave = wave * all(operation.gain);
    if (operation.encoding == Encoding::kDpac) {
        const Real room = hn::Max(hn::NegMulAdd(squared(wave), all(operation.fade), all(1)), all(0)),
                   side = hn::IfThenElse(as_mask(hn::And(at.x, whole(1)) == whole(0)), all(1),
                                         all(operation.odd_sign));
        wave = multiply_add({all(operation.lift_real), all(operation.lift_imaginary)}, room * side, wave);
    }
    wave = at.tilted(wave, 1);
    const auto value = [](Real level) HWY_ATTR { return Complex{level, all(0)}; };
    switch (operation.encoding) {
        case Encoding::kAmplitude: {
            const Real intensity = squared({wave.re + all(kReferenceAmplitude), wave.im});
            return value(hn::Min(intensity * all(1 / ((kReferenceAmplitude + 1) * (kReferenceAmplitude + 1))),
                                 all(1)));
        }
        case Encoding::kSsb:
            return value(hn::Clamp(hn::MulAdd(wave.re, all(0.5F), all(0.5F)), all(0), all(1)));
        case Encoding::kPhase: return value(fraction(turns_of(wave) + all(0.5F)));
        case Encoding::kDpac: {
            const Real power = hn::Min(squared(wave), all(1)), rest = hn::Sqrt(all(1) - power);
            const Mask even = as_mask(hn::And(at.x + whole(at.y), whole(1)) == whole(0));
            // Black has no phase, but its two halves must still cancel.
            const Complex aside = Complex{wave.re + all(1e-20F), wave.im} *
                                  Complex{hn::Sqrt(power), hn::IfThenElse(even, rest, hn::Neg(rest))};
            return value(fraction(turns_of(aside) + all(0.5F)));
        }
        case Encoding::kBinary: {
            const auto bit = [&](int from, int to) HWY_ATTR {
                return hn::ShiftLeftSame(hn::And(hn::ShiftRightSame(at.x, from), whole(1)), to);
            };
            const Whole dither = bit(0, 4) + bit(1, 3) + bit(2, 2) + bit(3, 1) + whole(at.y >> 1 & 1);
            return value(hn::IfThenElseZero(
                wave.re > hn::MulSub(real(dither), all(1 / 16.0F), all(31 / 32.0F)), all(1)));
        }
        default: return wave;
    }
}

HWY_INLINE Complex decode(Encoding encoding, const Complex& value) {
    constexpr float kScale = (kReferenceAmplitude + 1) * (kReferenceAmplitude + 1) / kReferenceAmplitude;
    switch (encoding) {
        case Encoding::kAmplitude:
            return {hn::MulSub(value.re, all(kScale), all(kReferenceAmplitude)), all(0)};
        case Encoding::kSsb:
        case Encoding::kBinary: return {hn::MulSub(value.re, all(4), all(2)), all(0)};
        case Encoding::kPhase:
        case Encoding::kDpac: return phasor(value.re - all(0.5F));
        default: return value;
    }
}

template <Opcode kVerb>
HWY_INLINE void apply_to_pixels(const Pixels& at) {
    const Operation& operation = at.operation;
    const Real gain = all(operation.gain);
    if constexpr (kVerb == Opcode::kEmit) {
        // Until the light reaches the visible surface, it comes from the one behind.
        const Whole surface = hn::IfThenElse(hn::RebindMask(Ints(), at.lead(at.surface(0)) < all(1)),
                                             at.surface(0), at.surface(1));
        const Real share =
            hn::IfThenElseZero(at.inside, hn::Clamp(at.lead(surface) + all(1), all(0), all(1)));
        const Complex before = at.start(at.wave);
        store(multiply_add(at.light(surface) - before, share, before), at.wave);
    } else if constexpr (kVerb == Opcode::kShine) {
        const Real share =
            hn::IfThenElseZero(at.inside, hn::Max(all(1) - hn::Abs(at.lead(at.surface(0))), all(0)));
        store(multiply_add(at.light(at.surface(0)), share, at.start(at.wave)), at.wave);
    } else if constexpr (kVerb == Opcode::kCompare) {
        const Mask visible = at.in_layer();
        if (hn::AllFalse(Floats(), visible)) return;
        const Complex wave = load(at.wave);
        const Real lack = at.amplitude(at.surface(0)) / (hn::Sqrt(squared(wave)) + all(1e-12F)) - all(1);
        store(choose(visible, wave * lack, load(at.other)), at.other);
    } else if constexpr (kVerb == Opcode::kCorrect) {
        const Mask visible = at.in_layer();
        store(at.start(at.wave) +
                  (hn::AllFalse(Floats(), visible) ? zero() : choose(visible, load(at.other), zero())),
              at.wave);
    } else if constexpr (kVerb == Opcode::kKeep) {
        store(multiply_add(load(at.wave), gain, at.start(at.other)), at.other);
    } else if constexpr (kVerb == Opcode::kDescend) {
        const Complex state = load(at.other);
        const Real slope = (load(at.wave) * phasor(all(0.5F) - state.re)).im;
        const Real push = hn::MulAdd(state.im, all(kMomentum), slope * gain * all(0.15915494F));
        store({state.re + push, push}, at.other);
    } else if constexpr (kVerb == Opcode::kEncode) {
        store(encode(at, load(at.wave)), at.wave);
    } else {
        store(choose(at.inside, at.tilted(decode(operation.encoding, load(at.other)) * gain, -1), zero()),
              at.wave);
    }
}

template <Opcode kVerb>
void apply_verb(const Operation& shared, const Strip& strip) {
    // Copies, which the compiler knows that no store changes.
    const Operation operation = shared;
    const auto [wave, source, other, left, height, window] = strip;
    for (int y = 0; y < height; ++y) {
        for (int lane = 0; lane < kStripWidth; lane += kLanes) {
            const Whole x = hn::Iota(Ints(), 0) + whole(left + lane);
            const int at = y * kCellFloats + lane;
            apply_to_pixels<kVerb>({operation, wave + at, source + at, other + at, x, y,
                                    as_mask(x < whole(y < window.height ? window.width : 0))});
        }
    }
}

void apply_to_strip(const Operation& operation, const Strip& strip) {
    switch (operation.opcode) {
        case Opcode::kEmit: return apply_verb<Opcode::kEmit>(operation, strip);
        case Opcode::kShine: return apply_verb<Opcode::kShine>(operation, strip);
        case Opcode::kCompare: return apply_verb<Opcode::kCompare>(operation, strip);
        case Opcode::kCorrect: return apply_verb<Opcode::kCorrect>(operation, strip);
        case Opcode::kKeep: return apply_verb<Opcode::kKeep>(operation, strip);
        case Opcode::kDescend: return apply_verb<Opcode::kDescend>(operation, strip);
        case Opcode::kEncode: return apply_verb<Opcode::kEncode>(operation, strip);
        case Opcode::kDecode: return apply_verb<Opcode::kDecode>(operation, strip);
        case Opcode::kNothing: return;
    }
}

template <Encoding kEncoding>
void encode_row_as(Operation operation, int y, int width, float scale, float highest, float* real,
                   const float* imaginary) {
    operation.encoding = kEncoding;
    HWY_UNROLL(2)
    for (int x = 0; x < width; x += kLanes) {
        const Pixels at{operation,
                        nullptr,
                        nullptr,
                        nullptr,
                        hn::Iota(Ints(), 0) + whole(x),
                        y,
                        hn::FirstN(Floats(), kLanes)};
        const Real level =
            encode(at, {hn::LoadU(Floats(), real + x), hn::LoadU(Floats(), imaginary + x)}).re * all(scale);
        hn::StoreU(hn::IfThenElseZero(level < all(highest + 0.5F), level), Floats(), real + x);
    }
}

void encode_row(const Operation& operation, int y, int width, float scale, float highest, float* real,
                const float* imaginary) {
    constexpr std::array kByEncoding{encode_row_as<Encoding::kAmplitude>, encode_row_as<Encoding::kSsb>,
                                     encode_row_as<Encoding::kPhase>, encode_row_as<Encoding::kDpac>,
                                     encode_row_as<Encoding::kBinary>};
    kByEncoding[static_cast<int>(operation.encoding)](operation, y, width, scale, highest, real, imaginary);
}

// How many turns a plane wave lags, for each pixel of distance. Where the pitch is a few wavelengths, a
// series is as good.
template <bool kShallow>
HWY_INLINE Real lag_of(Real squared_frequency, float wavelength) {
    const Real sine_squared = squared_frequency * all(wavelength * wavelength),
               scaled = squared_frequency * all(wavelength);
    if constexpr (kShallow) {
        return scaled * polynomial(sine_squared, 7 / 256.0F, 5 / 128.0F, 1 / 16.0F, 1 / 8.0F, 0.5F);
    } else {
        return scaled / (all(1) + hn::Sqrt(all(1) - sine_squared));
    }
}

// `turn(cell, fx)` gives the phase factors of a vector of frequencies.
template <class Turn>
HWY_INLINE void transfer_lanes(const Transfer& transfer, float gain, std::span<const float> across, Real fy,
                               float* cells, const Turn& turn) {
    const Real open = hn::IfThenElseZero(hn::Abs(fy) < all(transfer.limit_y), all(gain));
    const Real disc_room = hn::NegMulAdd(fy, fy, all(transfer.radius * transfer.radius));
    const Real pupil_room = hn::NegMulAdd(fy, fy, all(transfer.pupil_radius * transfer.pupil_radius));
    const Real room = hn::Min(disc_room, all(transfer.limit_x * transfer.limit_x)),
               pupil_x = all(transfer.pupil_x);
    for (size_t cell = 0; cell < across.size(); ++cell) {
        const Real fx = all(across[cell]), off_pupil = fx - pupil_x;
        const Real weight =
            hn::IfThenElseZero(hn::And(fx * fx < room, off_pupil * off_pupil < pupil_room), open);
        float* at = cells + cell * kCellFloats;
        store(load(at) * turn(cell, fx) * weight, at);
    }
}

void apply_transfer(const Transfer& shared, float gain, std::span<const float> across, const float* down,
                    float* cells) {
    const Transfer transfer = shared;
    const auto factor = [&](Real squared_frequency) HWY_ATTR {
        return phasor(all(transfer.distance) * (transfer.wavelength < 0.3F
                                                    ? lag_of<true>(squared_frequency, transfer.wavelength)
                                                    : lag_of<false>(squared_frequency, transfer.wavelength)));
    };
    // At small angles the factor is one of fx times one of fy, but for a turn by mixing * fx^2 * fy^2
    // radians.
    constexpr float kMostMixing = 2.5F;
    const float mixing =
        1.5707963F * transfer.distance * transfer.wavelength * transfer.wavelength * transfer.wavelength;
    const bool is_separable = std::abs(mixing) < kMostMixing && transfer.wavelength < 0.15F;
    alignas(kAlignment) std::array<float, kCellFloats> of_cells{};
    for (int lane = 0; lane < kStripWidth && is_separable; lane += kLanes) {
        const Real fx = hn::LoadU(Floats(), across.data() + lane);
        store(factor(fx * fx), of_cells.data() + lane);
    }
    for (int lane = 0; lane < kStripWidth; lane += kLanes) {
        const Real fy = hn::LoadU(Floats(), down + lane), fy_squared = fy * fy;
        if (!is_separable) {
            transfer_lanes(transfer, gain, across, fy, cells + lane, [&](size_t /*cell*/, Real fx) HWY_ATTR {
                return factor(hn::MulAdd(fx, fx, fy_squared));
            });
            continue;
        }
        const Complex of_lanes = factor(fy_squared);
        const Real mixed = fy_squared * all(mixing);
        transfer_lanes(transfer, gain, across, fy, cells + lane, [&](size_t cell, Real fx) HWY_ATTR {
            const Real angle = fx * fx * mixed;
            return of_lanes * Complex{all(of_cells[cell]), all(of_cells[cell + kStripWidth])} *
                   Complex{hn::MulAdd(angle * all(-0.5F), angle, all(1)), angle};
        });
    }
}

void add_points_to_strip(std::span<const Point> points, float wavelength, int left, float* cells) {
    for (const Point point : points) {
        const Real z = all(point.z), per_length = all(-1 / wavelength);
        for (int lane = 0; lane < kStripWidth; lane += kLanes) {
            if (left + lane > point.right || left + lane + kLanes <= point.left) continue;
            const Whole x = hn::Iota(Ints(), 0) + whole(left + lane);
            const Mask reached = as_mask(hn::And(x > whole(point.left - 1), x < whole(point.right + 1)));
            const Real amplitude = hn::IfThenElseZero(reached, all(point.amplitude)),
                       dx = real(x - whole(point.x));
            // The wave is the same above and below the point.
            const int above = point.y - point.top, below = point.bottom - point.y;
            for (int dy = 0; dy <= std::max(above, below); ++dy) {
                const Real aside = hn::MulAdd(dx, dx, all(static_cast<float>(dy * dy)));
                const Real distance = hn::Sqrt(hn::MulAdd(z, z, aside));
                const Complex wave =
                    phasor(hn::MulSub(aside / (z + distance), per_length, all(point.phase))) *
                    (amplitude / distance);
                float* centre = cells + point.y * kCellFloats + lane;
                if (dy <= below) store(load(centre + dy * kCellFloats) + wave, centre + dy * kCellFloats);
                if (dy <= above && dy > 0)
                    store(load(centre - dy * kCellFloats) + wave, centre - dy * kCellFloats);
            }
        }
    }
}

}  // namespace ff3d::hologram::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace ff3d::hologram {

HWY_EXPORT(apply_to_strip);
HWY_EXPORT(encode_row);
HWY_EXPORT(apply_transfer);
HWY_EXPORT(add_points_to_strip);

void apply_to_strip(const Operation& operation, const Strip& strip) {
    HWY_DYNAMIC_DISPATCH(apply_to_strip)(operation, strip);
}

void encode_row(const Operation& operation, int y, int width, float scale, float highest, float* real,
                const float* imaginary) {
    HWY_DYNAMIC_DISPATCH(encode_row)(operation, y, width, scale, highest, real, imaginary);
}

void apply_transfer(const Transfer& transfer, float gain, std::span<const float> across, const float* down,
                    float* cells) {
    HWY_DYNAMIC_DISPATCH(apply_transfer)(transfer, gain, across, down, cells);
}

void add_points_to_strip(std::span<const Point> points, float wavelength, int left, float* cells) {
    HWY_DYNAMIC_DISPATCH(add_points_to_strip)(points, wavelength, left, cells);
}

}  // namespace ff3d::hologram
#endif
