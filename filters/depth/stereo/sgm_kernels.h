// Kernels of semi-global matching. A row of costs holds `disparities` bytes for each pixel, a multiple of
// kDisparityBlock; vectors run along the disparities. Only the first `used` are searched, and of those only
// the blocks in each pixel's window. What lies outside is unspecified.
#pragma once

#include <array>
#include <cstdint>

#include "core/plane.h"

namespace ff3d {

inline constexpr int kDisparityBlock = 32;

// A pixel's search window and prior, from the next coarser level of the pyramid.
struct Hint {
    // The window, in blocks. It is never empty.
    uint8_t first_block = 0;
    uint8_t end_block = 0;
    // A disparity index costs kHintSlope for each step by which it is more than one from `index`, up to
    // `strength`.
    uint8_t strength = 0;
    int16_t index = 0;

    int begin() const { return first_block * kDisparityBlock; }
    int end(int used) const { return std::min(end_block * kDisparityBlock, used); }
};
inline constexpr int kHintSlope = 2;
constexpr int hint_cost(int steps) { return std::clamp((std::max(steps, -steps) - 1) * kHintSlope, 0, 255); }

// The features of the matching cost, a byte each: 32 census bits; Y, Cb and Cr; and the horizontal gradient.
inline constexpr int kCensusBytes = 4;
inline constexpr int kFeatures = kCensusBytes + 4;
using FeatureRows = std::array<const uint8_t*, kFeatures>;

// The neighbours that the census compares a pixel with, as {column, row}, and their mirror images.
inline constexpr int kCensusReach = 3;
inline constexpr std::array<std::array<int, 2>, 4 * kCensusBytes> kCensusOffsets{{{1, 0},
                                                                                  {2, 0},
                                                                                  {3, 0},
                                                                                  {-2, 1},
                                                                                  {-1, 1},
                                                                                  {0, 1},
                                                                                  {1, 1},
                                                                                  {2, 1},
                                                                                  {-3, 2},
                                                                                  {-1, 2},
                                                                                  {0, 2},
                                                                                  {1, 2},
                                                                                  {3, 2},
                                                                                  {-2, 3},
                                                                                  {0, 3},
                                                                                  {2, 3}}};

// The census transform of a row. rows[0] is the row itself and rows[-1] the one above; all have margins.
void census_row(const uint16_t* const* rows, int width, const std::array<uint8_t*, kCensusBytes>& bytes);

struct CostLimits {
    uint8_t colour = 0;
    uint8_t gradient = 0;
    uint8_t outside = 0;  // the cost of a match outside the other picture
};
// The cost of the lanes that only fill up a vector. No path takes them, as long as the costs and a jump fit a
// byte.
inline constexpr uint8_t kExcludedCost = 255;

// The inputs for one row of the cost volume. `mirrored` is the other picture's row reversed, with margins.
// Disparity index d of pixel x is compared with its element first - x + d.
struct CostRow {
    FeatureRows own;
    FeatureRows mirrored;
    int first = 0;
    int width = 0;
    int disparities = 0;
    int used = 0;
    const Hint* hints = nullptr;
};
void cost_row(const CostRow& row, CostLimits limits, uint8_t* costs);

// The aggregated costs of one path at each pixel of a row, with 255 on either side, and their minimum. They
// start the same for every disparity, and pixels -1 and `width` stay so.
class PathRow {
public:
    PathRow(int width, int disparities);

    uint8_t* at(int x) const { return storage_.data() + (x + 1) * stride_ + kDisparityBlock; }
    static constexpr int kLeast = -2;

private:
    ptrdiff_t stride_;
    Storage<uint8_t> storage_;
};

// One row of one of the two aggregation passes. A pass has four paths: along the row in `direction`, and from
// three pixels of the row before.
struct PathStep {
    const uint8_t* costs = nullptr;
    int width = 0;
    int disparities = 0;
    int used = 0;
    int direction = 1;
    uint8_t step_penalty = 0;
    // What a jump costs on the way to each pixel: along the row, and from x - 1, x and x + 1 of the row
    // before.
    std::array<const uint8_t*, 4> jump_penalties{};
    std::array<const PathRow*, 3> before{};
    std::array<const PathRow*, 4> after{};  // the first is scratch
    // The first pass stores the mean of its paths here; the second adds its own to that.
    uint8_t* means = nullptr;
    const Hint* hints = nullptr;
};
// Aggregates the costs of one row. `sums` is null in the first pass.
void follow_paths(const PathStep& step, uint16_t* sums);

// Disparities are picked in sixteenths of an index.
inline constexpr int kSubpixelBits = 4;
inline constexpr uint16_t kNoMatch = 0xFFFF;

// Winner takes all: picks the disparity with the least sum for each pixel. It gives kNoMatch if another local
// minimum is within `uniqueness` / 256 of that.
void pick_row(const uint16_t* sums, const Hint* hints, int width, int disparities, int used, int uniqueness,
              uint16_t* picks);

// Subpixel refinement by equiangular fitting: where two lines of equal and opposite slope through the three
// sums meet. That suits a census cost better than a parabola.
inline uint16_t subpixel_pick(const uint16_t* sums, int best, int begin, int end) {
    const int whole = best << kSubpixelBits;
    if (best == begin || best == end - 1) return whole;
    const int rise = std::max(sums[best - 1], sums[best + 1]) - sums[best];
    const int lean = (sums[best - 1] - sums[best + 1]) * (1 << kSubpixelBits);
    return rise == 0 ? whole : whole + (lean + (lean < 0 ? -rise : rise)) / (2 * rise);
}

namespace reference {
void census_row(const uint16_t* const* rows, int width, const std::array<uint8_t*, kCensusBytes>& bytes);
void cost_row(const CostRow& row, CostLimits limits, uint8_t* costs);
void follow_paths(const PathStep& step, uint16_t* sums);
void pick_row(const uint16_t* sums, const Hint* hints, int width, int disparities, int used, int uniqueness,
              uint16_t* picks);
}  // namespace reference

}  // namespace ff3d
