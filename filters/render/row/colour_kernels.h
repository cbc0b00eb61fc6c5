// Kernels that fetch colour for a warped row. They work on levels: samples of any depth, shifted up to
// 16 bits and centred on 0. Rows of levels have margins.
#pragma once

#include <array>
#include <cstdint>

#include "core/picture.h"
#include "filters/render/row/runs.h"

namespace ff3d {

// Differences between levels are taken with this many bits less, so that their weighted sums fit 16 bits.
inline constexpr int kCoarseBits = 2;

// A six-tap filter in 1/32768 for each phase, fitted by least squares to a 1/f spectrum up to 0.7 of Nyquist.
// It weighs the differences to sample 0, so that whole shifts and flat areas are exact.
inline constexpr std::array kTapOffsets{-2, -1, 1, 2, 3};
alignas(16) inline constexpr std::array<std::array<int16_t, kPhases>, kTapOffsets.size()> kTaps{{
    {0, 515, 890, 1098, 1131, 1003, 742, 392},
    {0, -2492, -4106, -4860, -4830, -4149, -2987, -1536},
    {0, 4521, 9600, 14906, 20083, 24770, 28629, 31369},
    {0, -1536, -2987, -4149, -4830, -4860, -4106, -2492},
    {0, 392, 742, 1003, 1131, 1098, 890, 515},
}};

struct SourceRow {
    explicit SourceRow(int max_width) : levels(max_width), coarse(max_width) {}

    Row<int16_t> levels;
    Row<int16_t> coarse;  // levels >> kCoarseBits
    int width = 0;
};

// Converts row y to levels, with margins that repeat the edges.
void load_levels(const SamplePlane& plane, int y, SourceRow& row);
void store_levels(const int16_t* levels, const SamplePlane& plane, int y);

// Backward warping: interpolates each target pixel x from column x + shift of the picture. `source` holds the
// columns from `left` on. Pixels that come from over a vector's length outside it are unspecified.
void fetch_levels(const SourceRow& source, int left, const Runs& runs, int16_t* levels);

// Moves `levels` towards `other`; see kWholeShare.
void mix_levels(const int16_t* other, const int16_t* shares, int width, int16_t* levels);

// Antialiases outlines, which land on whole columns. The two pixels at each outline move a quarter of the way
// towards each other. The first code of each margin must repeat the edge.
void soften_outlines(const int16_t* levels, const uint16_t* codes, int width, int outline, int16_t* to);

namespace reference {
void soften_outlines(const int16_t* levels, const uint16_t* codes, int width, int outline, int16_t* to);
// A product with a weight in 1/32768, rounded.
constexpr int weigh(int value, int weight) { return (value * weight + (1 << 14)) >> 15; }

void load_levels(const SamplePlane& plane, int y, SourceRow& row);
void store_levels(const int16_t* levels, const SamplePlane& plane, int y);
void fetch_levels(const SourceRow& source, int left, const uint16_t* codes, int width,
                  const FixedProjection& projection, int16_t* levels);
void mix_levels(const int16_t* other, const int16_t* shares, int width, int16_t* levels);
}  // namespace reference

}  // namespace ff3d
