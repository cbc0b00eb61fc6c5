#include "filters/depth/mono/levels.h"

#include "core/rows.h"

namespace ff3d {

std::optional<Line> relate_maps(const DepthPlane& now, const DepthPlane& before, const MotionField& motion) {
    constexpr int kSamplesAcross = 48, kLargestError = 12 * kPatchBytes;
    constexpr size_t kFewestPairs = 32;
    const int step = std::max(motion.grid().width / kSamplesAcross, 1) * kCellSide;
    std::array<std::vector<double>, 2> codes;
    for (int y = kCellSide / 2; y < now.height; y += step) {
        for (int x = kCellSide / 2; x < now.width; x += step) {
            const auto [vector, error] = motion.at_pixel(x, y);
            if (error > kLargestError) continue;
            codes[0].push_back(
                before.clamped_row(y + vector.y)[std::clamp(x + vector.x, 0, before.width - 1)]);
            codes[1].push_back(now.at(x, y));
        }
    }
    if (codes[0].size() < kFewestPairs) return std::nullopt;
    // A thing that has come very near squeezes the rest of its map by any factor, so each side is first given
    // the same spread.
    std::array<Line, 2> spread_out;
    for (const int side : {0, 1}) {
        std::vector<double> sorted = codes[side];
        constexpr double kLeastSpread = kMaxCode / 50.0;
        spread_out[side].scale = 1 / std::max(quantile(sorted, 0.85) - quantile(sorted, 0.15), kLeastSpread);
    }
    std::vector<std::array<double, 2>> pairs;
    for (size_t index = 0; index < codes[0].size(); ++index)
        pairs.push_back({spread_out[0](codes[0][index]), spread_out[1](codes[1][index])});
    return spread_out[1].inverse().after(match_scale(pairs)).after(spread_out[0]);
}

Line SteadyLevels::next(const DepthPlane& map, int64_t frame, std::optional<Line> from_previous) {
    constexpr int kGrid = 96;
    constexpr double kOutliers = 0.01;
    std::vector<double> codes;
    for (int index = 0; index < kGrid * kGrid; ++index)
        codes.push_back(map.at((2 * (index % kGrid) + 1) * map.width / (2 * kGrid),
                               (2 * (index / kGrid) + 1) * map.height / (2 * kGrid)));
    const double far = quantile(codes, kOutliers), span = quantile(codes, 1 - kOutliers) - far;
    // Before a plain backdrop, a small thing is all the depth there is.
    const double whole = quantile(codes, 1) - quantile(codes, 0);
    if (whole <= 0 || memory_frames_ == 0 || !from_previous) recent_.clear();
    if (whole <= 0) return {0, 0.5};

    const int64_t start = frame - std::max(memory_frames_, 1);
    std::erase_if(recent_, [&](const Ends& ends) { return ends.frame <= start; });
    for (Ends& ends : recent_)
        ends = {ends.since, ends.frame, (*from_previous)(ends.far), ends.span * from_previous->scale};
    constexpr double kLeastShareOfWhole = 0.05;
    recent_.push_back({recent_.empty() ? start : recent_.back().frame, frame, far,
                       std::max(span, kLeastShareOfWhole * whole)});

    // The widest spans do not count, so a thing that passes close by leaves the scene as it is.
    constexpr double kCountedShare = 0.6;
    std::vector<Ends> sorted(recent_.begin(), recent_.end());
    std::ranges::stable_sort(sorted, {}, &Ends::span);
    double steady_far = 0, steady_gain = 0, share_left = kCountedShare;
    for (const Ends& ends : sorted) {
        const double share = static_cast<double>(ends.frame - std::max(ends.since, start)) /
                             static_cast<double>(frame - start);
        steady_far += share * ends.far;
        steady_gain += std::min(share, share_left) / kCountedShare / ends.span;
        share_left = std::max(share_left - share, 0.0);
    }
    // But no large part of the picture may be squeezed, as a subject that comes nearer would be.
    constexpr double kSmallPart = 0.08, kMostBehind = 0.06, kMostInFront = 1.5;
    const double low = quantile(codes, kSmallPart), high = quantile(codes, 1 - kSmallPart);
    steady_far = std::min(steady_far, low + kMostBehind / steady_gain);
    if ((high - steady_far) * steady_gain > kMostInFront) steady_gain = kMostInFront / (high - steady_far);
    return {steady_gain, -steady_far * steady_gain};
}

void apply_levels(Line levels, const DepthPlane& map, DisparityRange room, const DepthPlane& to) {
    constexpr float kLowKnee = 0.03F, kHighKnee = 0.9F;
    const Line share = Line{room.max - room.min, room.min}.inverse().after(levels);
    const auto scale = static_cast<float>(share.scale), offset = static_cast<float>(share.offset);
    const Row<float> row(map.width);
    for (int y = 0; y < map.height; ++y) {
        load_row(as_samples(map), y, row.data());
        for (float& sample : std::span(row.data(), map.width)) {
            const float value = sample * scale + offset;
            const float below = std::max(kLowKnee - value, 0.0F), above = std::max(value - kHighKnee, 0.0F);
            sample = kMaxCode *
                     (value + below * below / (below + kLowKnee) - above * above / (above + 1 - kHighKnee));
        }
        store_row(row.data(), as_samples(to), y);
        extend_row(to.row(y), to.width);
    }
}

}  // namespace ff3d
