#include "filters/depth/stereo/completion.h"

#include <numeric>
#include <vector>

#include "core/depth_fill.h"
#include "core/statistics.h"

namespace ff3d {
namespace {

// In an occlusion the background beside it is a good guess, so it is doubted only a little.
constexpr uint8_t kOccluded = 3;

// A guess must not hide what the neighbour sees. Where it would, the gap is a glimpse between near things,
// and the neighbour knows better what lies behind them.
void push_back_guesses(const Matches& matches, int y, uint16_t* codes) {
    const uint16_t* own = matches.own.row(y);
    const uint16_t* other = matches.other.row(y);
    const int tolerance = matches.codes_in(2);
    for (int x = 0; x < matches.own.width; ++x) {
        for (int round = 0; round < 2 && own[x] == kUnmatched; ++round) {
            const int column = x + static_cast<int>(std::floor(matches.shift(codes[x]) + 0.5));
            if (column < 0 || column >= matches.own.width || other[column] == kUnmatched ||
                other[column] >= codes[x] - tolerance)
                break;
            codes[x] = other[column];
        }
    }
}

// The slope of the surface that starts at `x` and runs in `direction`, from the means of two stretches of it.
// 0 unless it is long and straight.
double slope_from(const uint16_t* codes, int x, int direction, int room, double pixel) {
    constexpr int kLongest = 60;
    std::array<double, 3> sums{};
    int length = 0;
    for (int last = codes[x]; length < std::min(room, kLongest); ++length) {
        const int at = x + length * direction;
        if (std::abs(codes[at] - last) > 1.5 * pixel) break;
        last = codes[at];
    }

    const int third = length / 3;
    if (third < 6) return 0;
    for (int index = 0; index < 3 * third; ++index) sums[index / third] += codes[x + index * direction];
    const double first = (sums[1] - sums[0]) / (third * third);
    const double second = (sums[2] - sums[1]) / (third * third);
    return first * second <= 0 ? 0 : std::abs(first) < std::abs(second) ? first : second;
}

// Its width, from the border where `direction` points inwards.
int unmatched_strip(const DepthWithConfidence& draft, int y, int direction) {
    const int width = draft.size().width;
    const uint8_t* doubts = draft.doubts().row(y) + (direction > 0 ? 0 : width - 1);
    int strip = 0;
    while (strip < width && doubts[strip * direction] != 0) ++strip;
    return strip;
}

// The strip along a border that the other view does not see is wide, so surfaces go on into it at their
// slant.
void extend_slopes(const DepthWithConfidence& draft, int y, double pixel) {
    uint16_t* codes = draft.codes().row(y);
    const int width = draft.size().width;
    for (const int direction : {1, -1}) {
        const int edge = direction > 0 ? 0 : width - 1;
        const int strip = unmatched_strip(draft, y, direction);
        if (strip == 0 || strip == width) continue;
        const int first = edge + strip * direction;
        const double slope = slope_from(codes, first, direction, width - strip, pixel);
        for (int step = 1; step <= strip; ++step)
            codes[first - step * direction] =
                std::clamp(round_to_int(codes[first] - slope * step), 0, kMaxCode);
    }
}

// At one border it is the background that leaves the other view, and near things would have been matched. A
// twig at the end of that strip must not be drawn out across it, so its rows take the depth of most around
// them.
void calm_background_strip(const Matches& matches, const DepthWithConfidence& draft) {
    const Size size = draft.size();
    const int direction = matches.shift(0) > matches.shift(kMaxCode) ? -1 : 1;
    const int reach = size.height / 5;
    std::vector<double> edges(size.height), around;
    for (int y = 0; y < size.height; ++y) edges[y] = draft.codes().at(direction > 0 ? 0 : size.width - 1, y);
    for (int y = 0; y < size.height; ++y) {
        const int strip = unmatched_strip(draft, y, direction);
        if (strip == 0) continue;
        around.assign(edges.begin() + std::max(y - reach, 0),
                      edges.begin() + std::min(y + reach + 1, size.height));
        const auto median = static_cast<uint16_t>(quantile(around, 0.5));
        if (matches.shift(median) * direction > -1) continue;
        std::fill_n(draft.codes().row(y) + (direction > 0 ? 0 : size.width - strip), strip, median);
        draft.extend(y);
    }
}

}  // namespace

void enter_matches(const DepthPlane& picks, Line to_code, int tolerance, const DepthPlane& matches,
                   Executor& executor) {
    executor.for_bands(picks.height, [&](int begin, int end) {
        for (int y = begin; y < end; ++y) {
            uint16_t* codes = matches.row(y);
            std::transform(picks.row(y), picks.row(y) + picks.width, codes, codes,
                           [=, scale = static_cast<float>(to_code.scale),
                            offset = static_cast<float>(to_code.offset + 0.5)](int pick, int before) {
                               const int code =
                                   std::clamp(static_cast<int>(static_cast<float>(pick) * scale + offset),
                                              kUnmatched + 1, kMaxCode);
                               const int both = std::abs(code - before) <= tolerance ? (code + before) / 2
                                                                                     : std::min(code, before);
                               return pick == kNoMatch ? before : before == kUnmatched ? code : both;
                           });
        }
    });
}

void complete_matches(const Matches& matches, const Guide& guide, bool thorough, DepthWithConfidence& draft,
                      Executor& executor) {
    const Size size = matches.own.size();
    draft.reshape(size);
    const DepthFiller filler(matches.own, kUnmatched, matches.fallback);
    executor.for_bands(size.height, [&](int begin, int end) {
        const Row<int32_t> scratch(size.width);
        for (int y = begin; y < end; ++y) {
            const uint16_t* row = matches.own.row(y);

            std::transform(row, row + size.width, draft.doubts().row(y),
                           [](uint16_t code) { return code == kUnmatched ? kOccluded : 0; });
            filler.fill_row(y, draft.codes().row(y), scratch.data());
            extend_slopes(draft, y, matches.pixel());
            push_back_guesses(matches, y, draft.codes().row(y));
            draft.extend(y);
        }
    });
    calm_background_strip(matches, draft);
    // Gaps first, from far around; then everything, from close by. Matching fattens the foreground, so the
    // votes lean to the background.
    const int tolerance = matches.codes_in(0.5);
    draft.vote(guide, {.stride = 8, .tolerance = tolerance, .colour_penalty = 20, .quantile = 0.4F},
               executor);
    draft.vote(
        guide,
        {.stride = 3, .tolerance = tolerance, .colour_penalty = 20, .overrule = true, .quantile = 0.4F},
        executor);
    if (thorough)
        draft.vote(
            guide,
            {.stride = 1, .tolerance = tolerance, .colour_penalty = 4, .overrule = true, .quantile = 0.35F},
            executor);
    draft.smooth(matches.codes_in(1), 1, executor);
    if (thorough) draft.smooth(matches.codes_in(0.7), 3, executor);
}

double evidence_of_swap(const DepthPlane& left_picks, const Guide& left) {
    constexpr int kMinOcclusions = 30;
    constexpr int kMinWidth = 2;
    constexpr int kStretch = 4;
    const int width = left_picks.width;
    const Row<int32_t> ends(width);
    int votes = 0;
    int count = 0;
    for (int y = 0; y < left_picks.height; ++y) {
        const uint16_t* picks = left_picks.row(y);
        const auto mean_colour = [&](int begin, int end) {
            std::array<double, 3> mean{};
            for (int plane = 0; plane < 3; ++plane)
                mean[plane] = std::accumulate(left[plane].row(y) + begin, left[plane].row(y) + end, 0.0) /
                              (end - begin);
            return mean;
        };
        for (int index = 0, found = find_stretches(picks, width, kNoMatch, ends.data()); index < found;
             index += 2) {
            const int begin = ends[index];
            const int end = ends[index + 1];
            if (begin == 0 || end == width) continue;
            // An occlusion is as wide as the jump across it.
            const int jump = (picks[end] - picks[begin - 1]) >> kSubpixelBits;
            if (jump < kMinWidth || 2 * std::abs(end - begin - jump) > jump + 4) continue;
            const auto inside = mean_colour(begin, end);
            const auto distance = [&](const std::array<double, 3>& colour) {
                return std::abs(colour[0] - inside[0]) +
                       2 * (std::abs(colour[1] - inside[1]) + std::abs(colour[2] - inside[2]));
            };
            votes += distance(mean_colour(begin - 1 - kStretch, begin - 1)) >
                             distance(mean_colour(end + 1, end + 1 + kStretch))
                         ? 1
                         : -1;
            ++count;
        }
    }
    return count < kMinOcclusions ? 0 : 1.0 * votes / count;
}

}  // namespace ff3d
