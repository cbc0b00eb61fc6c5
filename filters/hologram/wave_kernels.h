// SIMD kernels of the CPU's engine. They work on one strip of a field; see field.h.
#pragma once

#include <span>

#include "filters/hologram/field.h"

namespace ff3d::hologram {

// The same strip of each field that an operation uses.
struct Strip {
    float* wave;
    const float* source;
    float* other;
    int left;  // its first column
    int height;
    Size window;
};

void apply_to_strip(const Operation& operation, const Strip& strip);
// Opcode::kEncode on a row with margins, but not for Encoding::kComplex. `real` gets the values times
// `scale`, or 0 where that rounds to more than `highest`.
void encode_row(const Operation& operation, int y, int width, float scale, float highest, float* real,
                const float* imaginary);

// Multiplies a 16x16 tile of a spectrum by the transfer function. Each cell has one horizontal frequency, and
// each lane one vertical frequency.
void apply_transfer(const Transfer& transfer, float gain, std::span<const float> across, const float* down,
                    float* cells);

void add_points_to_strip(std::span<const Point> points, float wavelength, int left, float* cells);

namespace reference {
void apply_to_strip(const Operation& operation, const Strip& strip);
void apply_transfer(const Transfer& transfer, float gain, std::span<const float> across, const float* down,
                    float* cells);
void add_points_to_strip(std::span<const Point> points, float wavelength, int left, float* cells);
}  // namespace reference

}  // namespace ff3d::hologram
