#include <bit>
#include <numbers>

#include "core/random.h"
#include "filters/hologram/fft.h"
#include "filters/hologram/halving.h"
#include "filters/hologram/wave_kernels.h"

namespace ff3d::hologram::reference {
namespace {

using Complex = std::complex<double>;
constexpr double kTurn = 2 * std::numbers::pi;

Complex phasor(double turns) { return std::polar(1.0, kTurn * turns); }
double fraction(double value) { return value - std::floor(value); }
Complex load(const float* at) { return {at[0], at[kStripWidth]}; }
void store(Complex value, float* at) {
    at[0] = static_cast<float>(value.real());
    at[kStripWidth] = static_cast<float>(value.imag());
}

Complex encode(Encoding encoding, Complex wave, int x, int y) {
    const double amplitude = std::min(std::abs(wave), 1.0), turns = std::arg(wave) / kTurn;
    switch (encoding) {
        case Encoding::kAmplitude:
            return std::min(std::norm((wave + 1.0 * kReferenceAmplitude) / (kReferenceAmplitude + 1.0)), 1.0);
        case Encoding::kSsb: return std::clamp(0.5 + wave.real() / 2, 0.0, 1.0);
        case Encoding::kPhase: return fraction(0.5 + turns);
        case Encoding::kDpac:
            return fraction(0.5 + turns + ((x + y) % 2 == 0 ? 1 : -1) * std::acos(amplitude) / kTurn);
        case Encoding::kBinary: return wave.real() > dither_at(x, y) ? 1 : 0;
        default: return wave;
    }
}

Complex decode(Encoding encoding, Complex value) {
    const double reference = kReferenceAmplitude;
    switch (encoding) {
        case Encoding::kAmplitude: return value.real() * std::pow(reference + 1, 2) / reference - reference;
        case Encoding::kSsb:
        case Encoding::kBinary: return 4 * value.real() - 2;
        case Encoding::kPhase:
        case Encoding::kDpac: return phasor(value.real() - 0.5);
        default: return value;
    }
}

void apply_to_pixel(const Operation& operation, const Strip& strip, int lane, int y) {
    const int x = strip.left + lane, at = y * kCellFloats + lane;
    const bool inside = x < strip.window.width && y < strip.window.height;
    const auto surface = [&](int behind) {
        return inside ? std::bit_cast<uint32_t>(strip.source[at + behind * kStripWidth]) : 0;
    };
    const auto lead_of = [&](int behind) {
        return 1.0 * (surface(behind) & 0xFFFF) / kLevelsPerLayer - operation.layer;
    };
    const bool in_layer = inside && lead_of(0) >= -0.5 && lead_of(0) < 0.5;
    const auto amplitude_of = [&](int behind) {
        return 1.0 * operation.gain * static_cast<int16_t>(surface(behind) >> 16) / kFullAmplitude;
    };
    const auto light_of = [&](int behind) {
        const uint32_t noise = operation.seed != 0 ? scramble(scramble(y << 16 | x) + operation.seed) : 0;
        return amplitude_of(behind) * phasor(noise / 4294967296.0);
    };
    const auto start = [&](const float* field) { return operation.fresh != 0 ? 0 : load(field + at); };
    const Complex wave = load(strip.wave + at), tilt = phasor(operation.carrier * y / 4294967296.0);
    const double gain = operation.gain;
    switch (operation.opcode) {
        case Opcode::kEmit: {
            const int behind = lead_of(0) < 1 ? 0 : 1;
            const double share = inside ? std::clamp(lead_of(behind) + 1, 0.0, 1.0) : 0;
            return store((1 - share) * start(strip.wave) + share * light_of(behind), strip.wave + at);
        }
        case Opcode::kShine:
            return store(start(strip.wave) + std::max(1 - std::abs(lead_of(0)), 0.0) * light_of(0),
                         strip.wave + at);
        case Opcode::kCompare:
            if (in_layer) store(wave * (amplitude_of(0) / (std::abs(wave) + 1e-12) - 1), strip.other + at);
            return;
        case Opcode::kCorrect:
            return store(start(strip.wave) + (in_layer ? load(strip.other + at) : 0), strip.wave + at);
        case Opcode::kKeep: return store(start(strip.other) + gain * wave, strip.other + at);
        case Opcode::kDescend: {
            const Complex state = load(strip.other + at);
            const double push =
                kMomentum * state.imag() + gain / kTurn * (wave * phasor(0.5 - state.real())).imag();
            return store({state.real() + push, push}, strip.other + at);
        }
        case Opcode::kEncode: {
            const double room = operation.encoding == Encoding::kDpac
                                    ? std::max(1 - operation.fade * std::norm(gain * wave), 0.0)
                                    : 0;
            const Complex lift = Complex(operation.lift_real, operation.lift_imaginary) *
                                 (x % 2 == 0 ? room : room * operation.odd_sign);
            return store(encode(operation.encoding, (gain * wave + lift) * tilt, x, y), strip.wave + at);
        }
        case Opcode::kDecode:
            return store(inside ? gain * decode(operation.encoding, load(strip.other + at)) / tilt : 0,
                         strip.wave + at);
        default: return;
    }
}

}  // namespace

void apply_to_strip(const Operation& operation, const Strip& strip) {
    for (int index = 0; index < strip.height * kStripWidth; ++index)
        apply_to_pixel(operation, strip, index % kStripWidth, index / kStripWidth);
}

void apply_transfer(const Transfer& transfer, float gain, std::span<const float> across, const float* down,
                    float* cells) {
    for (size_t index = 0; index < across.size() * kStripWidth; ++index) {
        const double fx = across[index / kStripWidth], fy = down[index % kStripWidth],
                     wave = 1.0 / transfer.wavelength;
        const double squared = fx * fx + fy * fy;
        const bool passes = std::abs(fx) < transfer.limit_x && std::abs(fy) < transfer.limit_y &&
                            std::hypot(fx, fy) < transfer.radius &&
                            std::hypot(fx - transfer.pupil_x, fy) < transfer.pupil_radius;
        float* at = cells + index / kStripWidth * kCellFloats + index % kStripWidth;
        store(passes ? 1.0 * gain * load(at) *
                           phasor(transfer.distance * (wave - std::sqrt(wave * wave - squared)))
                     : 0,
              at);
    }
}

void add_points_to_strip(std::span<const Point> points, float wavelength, int left, float* cells) {
    for (const Point& point : points) {
        for (int y = point.top; y <= point.bottom; ++y) {
            for (int x = std::max(point.left, left); x <= std::min(point.right, left + kStripWidth - 1);
                 ++x) {
                const double distance =
                    std::sqrt(1.0 * (x - point.x) * (x - point.x) + 1.0 * (y - point.y) * (y - point.y) +
                              1.0 * point.z * point.z);
                float* at = cells + y * kCellFloats + x - left;
                store(load(at) + point.amplitude / distance *
                                     phasor(-(distance - point.z) / wavelength - point.phase),
                      at);
            }
        }
    }
}

void half_band(const HalfBandRows& rows, const float* centre, int count, float* out) {
    for (int x = 0; x < count; ++x) {
        double sum = 0;
        for (int tap = 0; tap < kHalfBandReach; ++tap)
            sum += 1.0 * kHalfBand[tap] * (rows[kHalfBandReach - 1 - tap][x] + rows[kHalfBandReach + tap][x]);
        out[x] = static_cast<float>(centre != nullptr ? (sum + centre[x]) / 2 : sum);
    }
}

void forward_fft(const FftPlan& plan, float* cells) {
    const std::vector<float> input(cells, cells + plan.length * kCellFloats);
    for (int index = 0; index < plan.length * kStripWidth; ++index) {
        const int place = index / kStripWidth, lane = index % kStripWidth;
        const double frequency = std::round(1.0 * plan.frequencies[place] * plan.length) / plan.length;
        Complex sum;
        for (int k = 0; k < plan.length; ++k)
            sum += load(&input[k * kCellFloats + lane]) * phasor(-frequency * k);
        store(sum, cells + place * kCellFloats + lane);
    }
}

void transpose_tile(const float* from, float* to) {
    for (int row = 0; row < kStripWidth; ++row) {
        for (int lane = 0; lane < kStripWidth; ++lane)
            store(load(from + row * kCellFloats + lane), to + lane * kCellFloats + row);
    }
}

}  // namespace ff3d::hologram::reference
