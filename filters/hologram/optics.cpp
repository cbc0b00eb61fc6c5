#include "filters/hologram/optics.h"

#include <numbers>

#include "core/colour.h"
#include "core/error.h"
#include "filters/hologram/fft.h"

namespace ff3d::hologram {
namespace {

constexpr double kDegree = std::numbers::pi / 180;
// Edges ring and speckle peaks, so white stays below the panel's limit. A fixed scale keeps the brightness
// steady.
constexpr double kHeadroom = 1.15;
constexpr double kLeastCarrier = 0.02;

// These have a twin image, which only a tilted reference wave sets apart.
bool is_real(Encoding encoding) {
    return encoding == Encoding::kAmplitude || encoding == Encoding::kSsb || encoding == Encoding::kBinary;
}

std::optional<double> exponent_of(int transfer) {
    switch (transfer) {
        case 1:
        case 6:
        case 14:
        case 15: return 2.4;
        case 4: return 2.2;
        case 5: return 2.8;
        case 8: return 1;
        default: return std::nullopt;
    }
}

}  // namespace

void Optics::validate() const {
    require(near <= far, "near (", near, " mm) must not be beyond far (", far, " mm)");
    for (int colour = 0; colour < 3; ++colour) {
        const double nanometres = wavelengths[colour];
        require(nanometres >= 100 && nanometres <= 20000, "a wavelength is ", nanometres,
                ", but must be from 100 to 20000 nm");
        require(wavelength(colour) <= 1, "pitch is ", pitch, " µm, but must be at least the wavelength, ",
                nanometres / 1000, " µm, or the finest fringes send out no light");
        // Beyond this a float cannot hold the phase.
        constexpr double kMostTurns = 1e5;
        const double farthest = 4 * kMostTurns / wavelength(colour) * pitch / 1000;
        require(far <= farthest, "far is ", far, " mm, but at this pitch and ", nanometres,
                " nm the limit is ", farthest, " mm");
        const auto angle_at = [&](double frequency) {
            return std::asin(frequency * wavelength(colour)) / kDegree;
        };
        const double margin = is_real(encoding) ? kLeastCarrier : 0, tilt = std::abs(carrier(colour));
        require(tilt >= margin && tilt <= 0.5 - margin, "angle is ", angle.value_or(0),
                " degrees, but at this pitch and ", nanometres, " nm this encoding takes ", angle_at(margin),
                " to ", angle_at(0.5 - margin), ", up or down");
    }
}

std::vector<std::string> Optics::warnings(Size size) const {
    const auto longest = static_cast<int>(std::ranges::max_element(wavelengths) - wavelengths.begin());
    const double limit = std::min(size.width, size.height) / spread(longest, 1);
    if (far <= limit) return {};
    return {concat("far is ", far, " mm, but a hologram of ", size,
                   " at this pitch samples all of its angles only up to ", limit,
                   " mm; what is farther loses detail")};
}

double Optics::viewing_angle(int colour) const { return 2 * std::asin(wavelength(colour) / 2) / kDegree; }

double Optics::spread(int colour, double millimetres) const {
    return in_pixels(std::abs(millimetres)) * std::tan(std::asin(wavelength(colour) / 2));
}

double Optics::carrier(int colour) const {
    return angle ? std::sin(*angle * kDegree) / wavelength(colour) : is_real(encoding) ? 0.25 : 0;
}

Size Optics::coarsest_step() const {
    const Transfer band = through_band({}, 0);
    const auto step = [&](float limit) { return std::min(limit, band.radius) <= 0.25 ? 2 : 1; };
    return {step(band.limit_x), is_real(encoding) ? 2 : step(band.limit_y)};
}

double Optics::widest_lag(double millimetres) const {
    const Transfer band = through_band({}, 0);
    const double frequency = std::min({0.5F, band.radius, std::max(band.limit_x, band.limit_y)});
    return in_pixels(millimetres) * std::max({wavelength(0), wavelength(1), wavelength(2)}) * frequency *
           frequency / 2;
}

Grid Optics::grid_for(Size panel, double millimetres, Size step) const {
    const double widest = std::max({spread(0, millimetres), spread(1, millimetres), spread(2, millimetres)});
    const Size window{ceil_div(panel.width, step.width), ceil_div(panel.height, step.height)};
    // Half of the band spreads half as far, and that is half as many samples again.
    const auto padded = [&](int side, int pixels) {
        return fft_length(side + static_cast<int>(std::min(std::ceil(widest / pixels / pixels), 1.0 * side)));
    };
    return {{padded(window.width, step.width), padded(window.height, step.height)}, window, step};
}

Transfer Optics::step(const Grid& grid, int colour, double millimetres, double remaining) const {
    const auto limit = [&](int samples, int pixels) {
        const int padding = samples * pixels;
        if (spread(colour, remaining) <= padding * pixels) return 1.0F;
        return static_cast<float>(std::sin(std::atan2(padding, in_pixels(std::abs(remaining)))) /
                                  wavelength(colour));
    };
    return {.distance = static_cast<float>(in_pixels(millimetres)),
            .wavelength = static_cast<float>(wavelength(colour)),
            .limit_x = limit(grid.size.width - grid.window.width, grid.step.width),
            .limit_y = limit(grid.size.height - grid.window.height, grid.step.height)};
}

Transfer Optics::through_band(Transfer transfer, int colour) const {
    // A hair less, so that no rounding decides a frequency that lies on the limit.
    const auto narrow = [](float& limit, double to) {
        limit = std::min(limit, static_cast<float>(to - 2e-6));
    };
    const double tilt = std::abs(carrier(colour)), room = std::min(tilt, 0.5 - tilt);
    if (encoding == Encoding::kSsb) narrow(transfer.limit_y, room);
    // The object's own intensity surrounds the undiffracted light.
    if (encoding == Encoding::kAmplitude) narrow(transfer.limit_y, 0.7 * room);
    // The dither's noise lies further out.
    if (encoding == Encoding::kBinary) {
        narrow(transfer.limit_x, 0.11);
        narrow(transfer.limit_y, 0.44 * room);
    }
    if (encoding == Encoding::kDpac) narrow(transfer.radius, 0.25);
    if (encoding == Encoding::kPhase) narrow(transfer.radius, 0.45);
    return transfer;
}

double Optics::band_share(int colour) const {
    const Transfer band = through_band({}, colour);
    return std::min(std::numbers::pi * band.radius * band.radius,
                    4.0 * std::min(band.limit_x, 0.5F) * std::min(band.limit_y, 0.5F));
}

Operation Optics::encode(int colour, bool of_points) const {
    // The lift stands at right angles to the wave, so that no grey cancels it. For dpac it alternates from
    // column to column, which the filter stops. Speckle has every angle, and gains only where it is dark. The
    // wider filter of `phase` would pass such a pattern, so that starts from an even lift of the darks, which
    // its iterations take back.
    const bool is_even = encoding == Encoding::kPhase;
    const float lift = is_even ? 0.125F : phase == Phase::kRandom ? 0.1F : 0.5F;
    return {.opcode = Opcode::kEncode,
            .encoding = encoding,
            .carrier = static_cast<uint32_t>(std::llround(carrier(colour) * 0x1p32)),
            .gain = static_cast<float>(encoding == Encoding::kComplex ? 1 : 1 / kHeadroom),
            .lift_real = of_points ? lift : 0,
            .lift_imaginary = of_points ? 0 : lift,
            .fade = is_even ? 5.0F : 1.0F,
            .odd_sign = is_even ? 1.0F : -1.0F};
}

Operation Optics::decode(int colour, Slot from) const {
    Operation operation = encode(colour);
    operation.opcode = Opcode::kDecode;
    operation.other = from;
    operation.gain = 1 / operation.gain;
    return operation;
}

double amplitude_of(double coded, int transfer) {
    const std::optional<double> exponent = exponent_of(transfer);
    return std::sqrt(exponent ? std::pow(coded, *exponent) : srgb_to_light(coded));
}

double coded_value_of(double amplitude, int transfer) {
    const std::optional<double> exponent = exponent_of(transfer);
    return exponent ? std::pow(amplitude, 2 / *exponent) : light_to_srgb(amplitude * amplitude);
}

}  // namespace ff3d::hologram
