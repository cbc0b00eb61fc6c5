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

// rows[k] is k frames old, and counts where `ages` is at least k. Takes the median, where this frame stands
// in for those that do not count, and then the mean of those within `tolerance` of it.
void steady_row(std::span<const TimedRow> rows, const uint8_t* ages, float tolerance, int width,
                uint16_t* to);

// Counts the frames, up to kMaxPastFrames, for which the sum of 3x3 luma samples has changed by at most
// `threshold` at a pixel and at those two columns to its sides.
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
