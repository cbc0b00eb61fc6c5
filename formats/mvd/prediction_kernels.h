// The inner loops of the global mode's prediction. Their results are part of the format.
#pragma once

#include <array>
#include <cstdint>
#include <span>

namespace ff3d::mvd {

// Shifts are in quarter samples. The taps are in 1/32, for the samples -2 to 3.
inline constexpr int kQuarters = 4;
inline constexpr std::array<std::array<int16_t, 6>, kQuarters> kQuarterTaps{
    {{0, 0, 32, 0, 0, 0}, {1, -4, 28, 9, -3, 1}, {1, -5, 20, 20, -5, 1}, {1, -3, 9, 28, -4, 1}}};

// Target samples [begin, end) that all come from `shift` further right.
struct ShiftRun {
    int begin;
    int end;
    int shift;
};

// The runs go from left to right. Samples have at most 10 bits. Both rows have margins; those of `source`
// repeat its edges.
void shift_runs(const uint16_t* source, int width, std::span<const ShiftRun> runs, int peak,
                uint16_t* target);

// Where the 3x3 samples around one span more than `threshold`, it becomes the closer of their extremes, the
// higher in a tie. This takes the coding's blur out of edges. All rows have margins that repeat their edges.
void snap_depth_row(const std::array<const uint16_t*, 3>& rows, int width, uint16_t threshold, uint16_t* to);

// A residual sample of `bits` stands for a difference: its distance from the middle value, of which what
// exceeds three eighths of the range counts five times. So every difference has a sample.
constexpr int residual_knee(int bits) { return 3 << (bits - 3); }
constexpr int difference_of(int sample, int bits) {
    const int offset = sample - (1 << (bits - 1));
    const int knee = residual_knee(bits);
    return offset + 4 * (offset - (offset > knee ? knee : offset < -knee ? -knee : offset));
}

// Adds the differences to a row with margins, and clamps to the samples' range.
void add_differences(const uint16_t* residual, int width, int bits, uint16_t* row);

namespace reference {
void shift_runs(const uint16_t* source, int width, std::span<const ShiftRun> runs, int peak,
                uint16_t* target);
void snap_depth_row(const std::array<const uint16_t*, 3>& rows, int width, uint16_t threshold, uint16_t* to);
void add_differences(const uint16_t* residual, int width, int bits, uint16_t* row);
}  // namespace reference

}  // namespace ff3d::mvd
