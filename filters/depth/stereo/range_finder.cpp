#include "filters/depth/stereo/range_finder.h"

#include "core/statistics.h"
#include "filters/depth/stereo/landmarks.h"
#include "filters/depth/stereo/specks.h"

namespace ff3d {

// Matches a small copy over every disparity that is plausible. Specks and the outermost values do not count.
DisparityRange RangeFinder::next(const Guide& left, const Guide& right, int width, Executor& executor) {
    constexpr double kSmallArea = 180 * 130;
    constexpr double kOutliers = 0.003;
    const double scale = std::min(std::sqrt(kSmallArea / static_cast<double>(left.size().area())), 1.0);
    const Size size{std::max(round_to_int(left.size().width * scale), 1),
                    std::max(round_to_int(left.size().height * scale), 1)};
    small_[0].build(left.picture(), size, executor);
    small_[1].build(right.picture(), size, executor);
    const int reach = static_cast<int>(kMaxDisparityShare * size.width);
    const SearchRange search{-reach, reach};
    matcher_.run(small_[0], small_[1], search, {.colour_trust = 0.5}, executor);
    const DepthPlane& picks = matcher_.picks(0);
    remove_specks(picks, kNoMatch, 1 << kSubpixelBits, static_cast<int>(size.area() / 400));
    std::vector<double> found;
    for (int y = 0; y < size.height; ++y) {
        for (const uint16_t pick : std::span(picks.row(y), size.width)) {
            if (pick != kNoMatch) found.push_back(search.disparity(pick) * width / size.width);
        }
    }
    const DisparityRange inner{quantile(found, kOutliers), quantile(found, 1 - kOutliers)};

    // Thin things, which the small copy misses, are mostly near. The ends lie on a coarse grid, so that they
    // seldom move.
    const double spread = inner.max - inner.min;
    const double least = width / 100.0;
    const double grid = std::exp2(std::round(std::log2(width / 80.0)));
    if (recent_.size() == kMemoryFrames) recent_.pop_front();
    recent_.push_back({grid * std::floor((inner.min - 0.05 * spread - least / 2) / grid),
                       grid * std::ceil((inner.max + 0.15 * spread + least) / grid)});
    DisparityRange range = recent_.back();
    for (const DisparityRange& earlier : recent_)
        range = {std::min(range.min, earlier.min), std::max(range.max, earlier.max)};
    return range;
}

}  // namespace ff3d
