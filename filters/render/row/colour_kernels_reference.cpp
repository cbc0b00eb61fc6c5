#include "filters/render/row/colour_kernels.h"
#include "filters/render/row/warp.h"

namespace ff3d::reference {
namespace {

int16_t saturated(int value) { return static_cast<int16_t>(std::clamp(value, INT16_MIN, INT16_MAX)); }

}  // namespace

void load_levels(const SamplePlane& plane, int y, SourceRow& row) {
    row.width = plane.width;
    for (int x = -kMargin; x < plane.width + kMargin; ++x) {
        row.levels[x] = static_cast<int16_t>(
            (plane.get(std::clamp(x, 0, plane.width - 1), y) << (16 - plane.bits)) + INT16_MIN);
        row.coarse[x] = static_cast<int16_t>(row.levels[x] >> kCoarseBits);
    }
}

void store_levels(const int16_t* levels, const SamplePlane& plane, int y) {
    const int shift = 16 - plane.bits;
    for (int x = 0; x < plane.width; ++x)
        plane.set(x, y, std::min((levels[x] - INT16_MIN + (1 << shift) / 2) >> shift, plane.max_value()));
}

void fetch_levels(const SourceRow& source, int left, const uint16_t* codes, int width,
                  const FixedProjection& projection, int16_t* levels) {
    for (int x = 0; x < width; ++x) {
        const int shift = projection.shift(codes[x]);
        const auto at = [&](int offset) {
            return source.levels[std::clamp(x + (shift >> kShiftBits) - left + offset, 0, source.width - 1)];
        };
        int sum = 0;
        for (size_t tap = 0; tap < kTaps.size(); ++tap) {
            sum += weigh((at(kTapOffsets[tap]) >> kCoarseBits) - (at(0) >> kCoarseBits),
                         kTaps[tap][shift & (kPhases - 1)]);
        }
        levels[x] = saturated(at(0) + sum * (1 << kCoarseBits));
    }
}

void soften_outlines(const int16_t* levels, const uint16_t* codes, int width, int outline, int16_t* to) {
    for (int x = 0; x < width; ++x) {
        int level = levels[x];
        for (const int other : {x - 1, x + 1})
            level +=
                std::abs(codes[other] - codes[x]) > outline ? (levels[other] >> 2) - (levels[x] >> 2) : 0;
        to[x] = saturated(level);
    }
}

void mix_levels(const int16_t* other, const int16_t* shares, int width, int16_t* levels) {
    for (int x = 0; x < width; ++x) {
        levels[x] = shares[x] == kWholeShare
                        ? other[x]
                        : saturated(levels[x] + 2 * weigh((other[x] >> 1) - (levels[x] >> 1), shares[x]));
    }
}

}  // namespace ff3d::reference
