#include "filters/depth/stereo/pyramid_matcher.h"

#include "core/statistics.h"
#include "filters/depth/stereo/straighten.h"

namespace ff3d {
namespace {

// Under unequal lighting, colour pulls a match towards whatever is as bright.
double trust_in_colours(const Guide& left, const Guide& right, const DepthPlane& picks, SearchRange range) {
    constexpr int kBlock = 12;
    std::vector<double> offsets;
    for (int top = 0; top + kBlock <= picks.height; top += kBlock) {
        for (int begin = 0; begin + kBlock <= picks.width; begin += kBlock) {
            std::array<int, 3> sums{};
            int count = 0;
            for (int y = top; y < top + kBlock; y += 2) {
                for (int x = begin; x < begin + kBlock; ++x) {
                    if (picks.at(x, y) == kNoMatch) continue;
                    const int other =
                        x - range.min - ((picks.at(x, y) + (1 << kSubpixelBits) / 2) >> kSubpixelBits);
                    for (int plane = 0; plane < 3; ++plane)
                        sums[plane] += left[plane].at(x, y) - right[plane].at(other, y);
                    ++count;
                }
            }
            if (count >= kBlock * kBlock / 4)
                offsets.push_back((std::abs(sums[0]) / 2.0 + std::abs(sums[1]) + std::abs(sums[2])) / count);
        }
    }
    const double offset = quantile(offsets, 0.75);
    constexpr double kAlike = 4.0, kUnlike = 8.0;
    return std::clamp((kUnlike - offset) / (kUnlike - kAlike), 0.0, 1.0);
}

// The least and the greatest pick in each tile and in those around it.
class PickBounds {
public:
    static constexpr int kTile = 8;
    struct Bounds {
        int low = kNoMatch, high = -1;
        int matched = 0, all = 0;
    };

    explicit PickBounds(const DepthPlane& picks)
        : grid_{ceil_div(picks.width, kTile), ceil_div(picks.height, kTile)}, tiles_(grid_.area()) {
        for (int y = 0; y < picks.height; ++y) {
            for (int x = 0; x < picks.width; ++x) {
                Bounds& tile = tiles_[y / kTile * grid_.width + x / kTile];
                const int pick = picks.at(x, y);
                tile = {std::min(tile.low, pick), std::max(tile.high, pick == kNoMatch ? -1 : pick),
                        tile.matched + (pick == kNoMatch ? 0 : 1), tile.all + 1};
            }
        }
    }

    Bounds around(int column, int row) const {
        constexpr int kReach = 1;
        Bounds result;
        for (int y = std::max(row - kReach, 0); y <= std::min(row + kReach, grid_.height - 1); ++y) {
            for (int x = std::max(column - kReach, 0); x <= std::min(column + kReach, grid_.width - 1); ++x) {
                const Bounds& tile = tiles_[y * grid_.width + x];
                result = {std::min(result.low, tile.low), std::max(result.high, tile.high),
                          result.matched + tile.matched, result.all + tile.all};
            }
        }
        return result;
    }

private:
    Size grid_;
    std::vector<Bounds> tiles_;
};

}  // namespace

void PyramidMatcher::make_hints(int side, const Guide& guide, SearchRange range, SearchRange finer) {
    constexpr int kTile = PickBounds::kTile;
    constexpr int kSlack = 4, kStrongest = 3, kClearTexture = 20;
    const DepthPlane& picks = matcher_.picks(side);
    const Plane<Hint> hints = sides_[side].hints.reshape(picks.size());
    const auto index_of = [&](int pick) {
        return 2 * range.min - finer.min + ((pick + (1 << (kSubpixelBits - 2))) >> (kSubpixelBits - 1));
    };
    const auto block_of = [&](int index) {
        return static_cast<uint8_t>(std::clamp(index, 0, finer.count() - 1) / kDisparityBlock);
    };
    const PickBounds bounds(picks);
    for (int top = 0; top < picks.height; top += kTile) {
        for (int left = 0; left < picks.width; left += kTile) {
            const PickBounds::Bounds found = bounds.around(left / kTile, top / kTile);
            constexpr double kEnoughMatched = 0.3;
            const bool is_known = found.matched > kEnoughMatched * found.all;
            const uint8_t first = block_of(is_known ? index_of(found.low) - kSlack : 0),
                          last = block_of(is_known ? index_of(found.high) + kSlack : finer.count());
            for (int y = top; y < std::min(top + kTile, picks.height); ++y) {
                for (int x = left; x < std::min(left + kTile, picks.width); ++x) {
                    const int pick = picks.at(x, y);
                    // Where there is texture the finer size knows better.
                    const uint8_t* luma = &guide[0].at(x, y);
                    const int texture = std::abs(luma[-2] - luma[-1]) + std::abs(luma[-1] - luma[0]) +
                                        std::abs(luma[1] - luma[0]) + std::abs(luma[2] - luma[1]);
                    const int strength =
                        pick == kNoMatch
                            ? 0
                            : std::max(kStrongest * (kClearTexture - texture) / kClearTexture, 0);
                    hints.at(x, y) = {first, static_cast<uint8_t>(last + 1), static_cast<uint8_t>(strength),
                                      static_cast<int16_t>(index_of(pick))};
                }
            }
        }
    }
}

void PyramidMatcher::run(const Guide& left, const Guide& right, SearchRange range, Executor& executor) {
    constexpr int64_t kCoarsestArea = 50'000;
    int levels = 0;
    while (left.size().area() >> (2 * levels) > kCoarsestArea) ++levels;
    const auto guide = [&](int side, int level) -> const Guide& {
        return level > 0 ? sides_[side].halves[level - 1] : side == 0 ? left : right;
    };
    const auto range_at = [&](int level) {
        return SearchRange{range.min >> level, ceil_shift(range.max, level)};
    };
    executor.run(2, [&](int side) {
        sides_[side].halves.resize(levels);
        for (int level = 0; level < levels; ++level) sides_[side].halves[level].halve(guide(side, level));
    });
    Guidance guidance{.colour_trust = levels > 0 ? 0.0 : 1.0};
    for (int level = levels;; --level) {
        const bool is_bent = level == 0 && levels > 0 &&
                             straighten_rows(left, right, picks(0), range_at(1), straightened_, executor);
        matcher_.run(guide(0, level), is_bent ? straightened_ : guide(1, level), range_at(level), guidance,
                     executor);
        if (level == 0) return;
        executor.run(
            2, [&](int side) { make_hints(side, guide(side, level), range_at(level), range_at(level - 1)); });
        guidance = {{sides_[0].hints.plane(), sides_[1].hints.plane()},
                    trust_in_colours(guide(0, level), guide(1, level), picks(0), range_at(level))};
    }
}

}  // namespace ff3d
