// Hole filling for the row renderer. The background is continued along the row, and then smoothed across
// rows, more so deeper in the hole. So the fill joins its surroundings sharply and has no streaks.
#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "core/plane.h"

namespace ff3d {

// Marks a pixel of a warped row on which nothing has landed. Prepared depth starts at 1, so this is farther
// than all of it.
inline constexpr uint16_t kHole = 0;

// A run of pixels in a row that no source covers.
struct Hole {
    int begin = 0;
    int end = 0;
    // The background beside the hole, which fills it: on one side, or on both if they are alike.
    bool from_left = false;
    bool from_right = false;
    uint16_t max_code = 0;  // what is nearer than this is not that background
};

// Finds the holes of a warped row and gives them the depth of their background. Codes within `tolerance`
// count as one surface. A row with nothing in it becomes one hole that has no side. `scratch` is a Row.
void close_depth_holes(uint16_t* codes, int width, int tolerance, int32_t* scratch, std::vector<Hole>& holes);

// Continues the background along a row of levels.
void fill_holes(std::span<const Hole> holes, const uint16_t* codes, int width, int16_t* levels);

// Smoothing reaches this many rows up and down, at most.
inline constexpr int kSmoothingRows = 12;
// Differences lose this many bits, so that those of all rows add up in 16.
inline constexpr int kSmoothingBits = 6;

// The rows around one that is smoothed, which is rows[kSmoothingRows].
struct SmoothingWindow {
    struct Line {
        const int16_t* levels = nullptr;
        const uint16_t* codes = nullptr;
    };
    int reach = kSmoothingRows;  // even
    std::array<Line, 2 * kSmoothingRows + 1> rows{};

    const Line& operator[](int offset) const { return rows[kSmoothingRows + offset]; }
};

// Averages each pixel of a row's holes with the background above and below it, over as many rows each
// way as it lies pixels deep in its hole, rounded up to even. The change is added to `result`; all have
// margins.
void smooth_holes(std::span<const Hole> holes, const SmoothingWindow& window, int16_t* result);

namespace reference {
void smooth_holes(std::span<const Hole> holes, const SmoothingWindow& window, int16_t* result);
}

}  // namespace ff3d
