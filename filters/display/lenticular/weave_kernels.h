// SIMD kernels that interleave views for a lenticular panel.
#pragma once

#include <array>
#include <cstdint>

#include "core/colour.h"
#include "core/picture.h"

namespace ff3d {

// Converts one row of a picture to three rows of 16 bits, through `transform`. They and `scratch` have
// margins.
void transform_row(const Picture& picture, int y, const ColourTransform& transform,
                   const std::array<uint16_t*, 2>& scratch, const std::array<uint16_t*, 3>& to);

// One channel of one output row. Each pixel takes the views that a span of phases covers, sampled bilinearly.
struct WeaveRow {
    // Two source rows of every view, `view_stride` apart, each followed by a copy of its last sample.
    const uint16_t* upper = nullptr;
    const uint16_t* lower = nullptr;
    float down = 0;
    int view_stride = 0;
    int views = 0;
    // For each output column: the source column on its left, and how far it is past that. They have margins.
    const int32_t* columns = nullptr;
    const float* across = nullptr;
    // Where the span starts, in 1/2^32: at x = 0 for even and for odd columns, and its growth with x.
    std::array<uint32_t, 2> phases{};
    uint32_t phase_step = 0;
    float span = 0;  // in views; 0 takes a single one
    float gain = 1;

    int taps() const { return span == 0 ? 1 : static_cast<int>(std::ceil(span)) + 1; }
};

// Adds to `sums`, which has margins.
void weave_row(const WeaveRow& row, int width, float* sums);

namespace reference {
void transform_row(const Picture& picture, int y, const ColourTransform& transform,
                   const std::array<uint16_t*, 3>& to);
void weave_row(const WeaveRow& row, int width, float* sums);
}  // namespace reference

}  // namespace ff3d
