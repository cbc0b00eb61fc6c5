// Cuts a row into runs of pixels that move by the same whole number of columns. A run is contiguous before
// and after the move, so plain vector loads and stores do the work of gathers and scatters.
#pragma once

#include <cstdint>

#include "core/plane.h"

namespace ff3d {

// Shifts are in eighths of a pixel.
inline constexpr int kShiftBits = 3;
inline constexpr int kPhases = 1 << kShiftBits;

// A source pixel at column x with depth code c lands at x - (c * per_code + offset).
struct Projection {
    double per_code = 0;
    double offset = 0;

    // For a plane that is subsampled by 1 << shift_x.
    Projection subsampled(int shift_x) const { return {per_code / (1 << shift_x), offset / (1 << shift_x)}; }
};

// A projection in 16-bit arithmetic, as finely as its range allows. A range of over 8000 pixels is cut to
// that.
struct FixedProjection {
    explicit FixedProjection(Projection projection);

    // In eighths of a pixel, counted from `base`.
    int relative_shift(uint16_t code) const {
        return static_cast<int>((uint32_t{gain} * (code ^ mirror) >> 16) + bias) >> spare_bits;
    }
    int shift(uint16_t code) const { return base * kPhases + relative_shift(code); }

    int base = 0;         // the least shift, in whole columns
    uint16_t mirror = 0;  // all ones where the shift falls as the code rises
    uint16_t gain = 0;
    uint16_t bias = 0;
    int spare_bits = 0;
};

struct Runs {
    explicit Runs(int max_width) : shifts(max_width), phases(max_width), starts(max_width + 1) {}

    int base = 0;
    Row<uint16_t> shifts;  // of each pixel, in whole columns from `base`, rounded down
    Row<uint16_t> phases;  // the eighths that are left, as the indices of two bytes in a table of int16_t
    Row<int32_t> starts;   // `count` of them, then the width. No run is longer than a vector of words.
    int count = 0;
};

// `codes` has margins.
void find_runs(const uint16_t* codes, int width, const FixedProjection& projection, Runs& runs);

// Columns [begin, end) of a source.
struct Columns {
    int begin = 0;
    int end = 0;

    int count() const { return end - begin; }
};

// The source columns that can land in a target of `target_width`, and a few more for filters.
Columns visible_columns(const FixedProjection& projection, int source_width, int target_width);

}  // namespace ff3d
