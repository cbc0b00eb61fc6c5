// Complex wave fields on a grid, and the operations on them. Lengths are in pixels, frequencies in cycles per
// pixel, and phases in turns. The shaders use these structures with the same memory layout.
#pragma once

#include <cstddef>
#include <cstdint>

#include "core/geometry.h"

namespace ff3d::hologram {

// A field is stored as strips of 16 columns. Each row of a strip is a cell: 16 real parts, then 16 imaginary
// ones. So a transform down the columns works on whole vectors in one stretch of memory.
inline constexpr int kStripWidth = 16;
inline constexpr int kCellFloats = 2 * kStripWidth;

struct Grid {
    Size size;    // both sides are lengths that the transform takes
    Size window;  // the hologram, at the top left; the rest keeps light from wrapping around into it
    // Panel pixels from one sample to the next: 2 in a direction where only half of the band is wanted,
    // else 1.
    Size step{1, 1};

    int strips() const { return size.width / kStripWidth; }
    size_t strip_floats() const { return static_cast<size_t>(size.height) * kCellFloats; }
    size_t floats() const { return strip_floats() * strips(); }
    // The index of a sample's real part. The imaginary part is kStripWidth further.
    size_t offset(int x, int y) const {
        return strip_floats() * (x / kStripWidth) + static_cast<size_t>(y) * kCellFloats + x % kStripWidth;
    }
    bool operator==(const Grid&) const = default;
};

enum class Slot : int32_t {
    kWave,      // what every operation works on
    kSource,    // not a wave: see pack_source()
    kHologram,  // what iterations refine
    kError,
};
inline constexpr int kSlots = 4;

// The source holds the visible surface in place of the real part, and the one behind it in place of the
// imaginary. A surface is a signed amplitude in the upper 16 bits, and a level in the lower: its place among
// the layers, in 256ths of their distance, from 0 at the farthest.
inline constexpr int kMaxLayers = 256;
inline constexpr int kLevelsPerLayer = 256;
inline constexpr float kFullAmplitude = 1 << 14;
inline uint32_t pack_source(float amplitude, int level) {
    // NOLINTNEXTLINE(bugprone-incorrect-roundings): lround would keep the loop from being vectorised
    const auto code = static_cast<int32_t>(amplitude * kFullAmplitude + 0.5F);
    return static_cast<uint32_t>(code) << 16 | static_cast<uint32_t>(level);
}

enum class Encoding : int32_t { kAmplitude, kSsb, kPhase, kDpac, kBinary, kComplex };

// The strength of the amplitude encoding's reference wave, beside an object wave of at most 1.
inline constexpr float kReferenceAmplitude = 2;
// The binary encoding's threshold: an ordered dither along the row, whose noise lies mostly outside the band.
constexpr float dither_at(int x, int y) {
    const int rank = (x & 1) << 4 | (x & 2) << 2 | (x & 4) | (x & 8) >> 2 | (y >> 1 & 1);
    return static_cast<float>(2 * rank - 31) / 32;
}

// The per-pixel operations. "other" is the operation's second field.
enum class Opcode : int32_t {
    kNothing,
    kEmit,     // a layer's light, times gain, replaces what it hides in the wave; between two layers, in part
    kShine,    // it is added to the wave
    kCompare,  // other, in a layer = what the wave lacks of the source's amplitude times gain
    kCorrect,  // wave += other, in a layer
    kKeep,     // other += gain * wave
    kDescend,  // other, a phase and its momentum, takes a step of gain along the wave
    kEncode,   // wave = the panel's values for gain * wave, from 0 to 1 unless complex
    kDecode,   // wave = gain * the light that leaves a panel with the values of other
};

struct Operation {
    Opcode opcode = Opcode::kNothing;
    Slot other = Slot::kWave;
    int32_t layer = 0;
    int32_t fresh = 0;  // if not 0, the field that is added to counts as 0
    uint32_t seed = 0;  // of a random phase for each pixel; 0 for none
    Encoding encoding = Encoding::kComplex;
    uint32_t carrier = 0;  // the reference wave's turns for each row, times 2^32
    float gain = 1;
    // Near 0 a wave's phase is noisy, and the double-phase encoding would show that. So an offset is added
    // first: this value times 1 - fade * |wave|^2, where that is positive. In odd columns it is also
    // multiplied by `odd_sign`.
    float lift_real = 0, lift_imaginary = 0, fade = 1, odd_sign = -1;
    // Outside these columns the operation changes nothing.
    int32_t left = 0, right = INT32_MAX;

    bool reads_source() const {
        return opcode == Opcode::kEmit || opcode == Opcode::kShine || opcode == Opcode::kCompare ||
               opcode == Opcode::kCorrect;
    }
};
inline constexpr float kMomentum = 0.8F;

// The transfer function of angular spectrum propagation, without its constant phase. The limits and the discs
// say which frequencies pass.
struct Transfer {
    float distance = 0;  // towards the viewer
    float wavelength = 0;
    float limit_x = 1;
    float limit_y = 1;
    float radius = 1;
    float pupil_x = 0;  // the centre of a second disc
    float pupil_radius = 2;
};

// A point source. It adds amplitude * exp(-2 pi i (d / wavelength - z / wavelength + phase)) / d to each
// pixel of a rectangle, where d is the distance to that pixel.
struct Point {
    int32_t x, y;
    float z;
    float phase;
    float amplitude;
    int32_t left, right, top, bottom;  // ends included; it holds row y
};

}  // namespace ff3d::hologram
