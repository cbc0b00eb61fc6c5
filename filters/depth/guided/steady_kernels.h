// Kernels that take noise out of depth, in space and in time. Rows have margins.
#pragma once

#include <array>
#include <cstdint>
#include <span>

namespace ff3d {

struct OppositeRows {
    const uint16_t* first;
    const uint16_t* second;
};

// Averages a row with those pairs of opposite neighbours whose midpoint lies within `tolerance` of it, and
// which are no further apart than kMaxPairSpread times that. Planes of any slant stay as they are.
inline constexpr int kMaxPairSpread = 8;
void smooth_surface_row(const uint16_t* row, std::span<const OppositeRows> pairs, int tolerance, int width,
                        uint16_t* to);

inline constexpr int kMaxPastFrames = 6;

// A row of an earlier frame, or of this one, and how its codes translate to those of the result.
struct TimedRow {
    const uint16_t* codes = nullptr;
    float scale = 1;
    float offset = 0;
};

// The temporal filter of one row. rows[k] is k frames old, and is valid where `ages` is at least k. This
// takes the median over time, with the present frame in place of invalid ones. It then averages the values
// within `tolerance` of that median.
void steady_row(std::span<const TimedRow> rows, const uint8_t* ages, float tolerance, int width,
                uint16_t* to);

// Updates each pixel's age, which is the number of frames for which it has stood still, up to kMaxPastFrames.
// A pixel stands still if the sum of 3x3 luma samples changes by at most `threshold`, there and two columns
// to either side.
void update_ages(const std::array<const uint8_t*, 3>& now, const std::array<const uint8_t*, 3>& before,
                 int threshold, int width, uint8_t* ages);

namespace reference {
void smooth_surface_row(const uint16_t* row, std::span<const OppositeRows> pairs, int tolerance, int width,
                        uint16_t* to);
void steady_row(std::span<const TimedRow> rows, const uint8_t* ages, float tolerance, int width,
                uint16_t* to);
void update_ages(const std::array<const uint8_t*, 3>& now, const std::array<const uint8_t*, 3>& before,
                 int threshold, int width, uint8_t* ages);
}  // namespace reference

}  // namespace ff3d
