#include "filters/render/row/warp.h"

namespace ff3d::reference {

void warp_depth_row(const uint16_t* source, int source_width, const FixedProjection& projection,
                    uint16_t* target, int target_width) {
    const auto shift = [&](int x) {
        return projection.shift(source[std::clamp(x, 0, source_width - 1)]) >> kShiftBits;
    };
    std::fill(target - kMargin, target + target_width + kMargin, kHole);
    for (int x = 0; x < source_width; ++x) {
        const bool remnant = shift(x - 1) - shift(x) > kMaxGap && shift(x) - shift(x + 1) > kMaxGap;
        const int column = x - shift(x);
        if (!remnant && column >= -kMaxGap && column < target_width + kMaxGap)
            target[column] = std::max(target[column], source[x]);
    }
}

void close_cracks(const uint16_t* warped, int width, uint16_t* closed) {
    for (int x = 0; x < width; ++x) closed[x] = std::max(warped[x], std::min(warped[x - 1], warped[x + 1]));
}

void blend_depth_rows(const uint16_t* first, const uint16_t* second, const Blending& blending, int width,
                      int16_t* shares, uint16_t* codes) {
    for (int x = 0; x < width; ++x) {
        shares[x] = blending.same;
        if (second[x] - first[x] > blending.tolerance) shares[x] = blending.nearer;
        if (first[x] - second[x] > blending.tolerance) shares[x] = blending.farther;
        if (first[x] == kHole) shares[x] = kWholeShare;
        if (second[x] == kHole) shares[x] = 0;
        codes[x] = shares[x] > kWholeShare / 2 ? second[x] : first[x];
    }
}

void halve_row(const uint16_t* from, int to_width, uint16_t* to) {
    for (ptrdiff_t x = 0; x < to_width; ++x) to[x] = from[2 * x];
}

}  // namespace ff3d::reference
