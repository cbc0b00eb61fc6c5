#include "filters/depth/stereo/matcher.h"

#include <atomic>

#include "core/row_cache.h"
#include "filters/depth/stereo/specks.h"

namespace ff3d {
namespace {

// The picture is matched in bands, which bounds the memory and lets threads share it. Their size follows from
// the picture and the range alone, so that the threads do not change the result.
constexpr int64_t kBandCells = int64_t{28} << 20;
constexpr int kMinBandRows = 40;
constexpr int64_t kCellsAtOnce = int64_t{224} << 20;
constexpr int kBandOverlap = 14;

// Costs and penalties are in census bits.
constexpr CostLimits kCostLimits{.colour = 24, .gradient = 8, .outside = 40};
constexpr uint8_t kStepPenalty = 14;
constexpr int16_t kJumpPenalty = 160;
constexpr int16_t kJumpPenaltyAtEdges = 20;
constexpr int16_t kJumpDiscountPerLevel = 20;
constexpr int kUniqueness = 12;
constexpr int kOnePixel = 1 << kSubpixelBits;

// A jump in disparity costs less across an edge in the picture.
class JumpPenalties {
public:
    explicit JumpPenalties(int width)
        : rows_{Row<uint8_t>(width), Row<uint8_t>(width), Row<uint8_t>(width), Row<uint8_t>(width)} {}

    std::array<const uint8_t*, 4> compute(const Guide& guide, int y, int direction, bool mirrored) const {
        const int width = guide.size().width;
        const auto here = guide.rows(y);

        for (int path = 0; path < 4; ++path) {
            const int across = (path == 0 ? -direction : path - 2) * (mirrored ? -1 : 1);
            const auto from = guide.rows(path == 0 ? y : y - direction, across);
            uint8_t* __restrict penalties = rows_[path].data();
            for (int x = 0; x < width; ++x) {
                const auto apart = [&](int plane) {
                    return static_cast<uint8_t>(std::max(here[plane][x], from[plane][x]) -
                                                std::min(here[plane][x], from[plane][x]));
                };
                const auto contrast = static_cast<int16_t>(apart(0) + apart(1) + apart(2));
                penalties[x] = std::max(static_cast<int16_t>(kJumpPenalty - kJumpDiscountPerLevel * contrast),
                                        kJumpPenaltyAtEdges);
            }
            if (mirrored) std::reverse(penalties, penalties + width);
        }
        return {rows_[0].data(), rows_[1].data(), rows_[2].data(), rows_[3].data()};
    }

private:
    std::array<Row<uint8_t>, 4> rows_;
};

}  // namespace

void Matcher::describe(int side, const Guide& guide, Executor& executor) {
    const Size size = guide.size();
    for (int feature = 0; feature < kFeatures; ++feature) {
        features_[side][feature].reshape(size);
        mirrored_[side][feature].reshape(size);
    }
    executor.for_sweeps(size.height, [&](Sweep& sweep) {
        // A light blur gives plain walls levels between those of 8 bits.
        RowCache<uint16_t> blurred(size, 2 * kCensusReach + 1);
        const auto blur = [&, width = size.width](int y, uint16_t* __restrict to) {
            const uint8_t *above = guide[0].clamped_row(y - 1), *row = guide[0].row(y),
                          *below = guide[0].clamped_row(y + 1);

            for (int x = 0; x < width; ++x)
                to[x] = 6 * row[x] + row[x - 1] + row[x + 1] + above[x] + below[x];
        };
        while (const std::optional<int> y = sweep.next()) {
            std::array<const uint16_t*, 2 * kCensusReach + 1> rows{};
            for (int offset = -kCensusReach; offset <= kCensusReach; ++offset)
                rows[kCensusReach + offset] = blurred.get(*y + offset, blur);
            const auto row_of = [&](int feature) { return features_[side][feature].plane().row(*y); };
            census_row(&rows[kCensusReach], size.width, {row_of(0), row_of(1), row_of(2), row_of(3)});
            for (int plane = 0; plane < 3; ++plane)
                std::copy_n(guide[plane].row(*y), size.width, row_of(kCensusBytes + plane));
            const uint16_t* luma = rows[kCensusReach];

            std::transform(
                luma + 1, luma + 1 + size.width, luma - 1, row_of(kCensusBytes + 3),
                [](int right, int left) { return std::clamp(128 + ((right - left) >> 2), 0, 255); });
            for (int feature = 0; feature < kFeatures; ++feature)
                std::reverse_copy(row_of(feature), row_of(feature) + size.width,
                                  mirrored_[side][feature].plane().row(*y));
        }
    });
}

// The right view is matched in mirror image, which makes it a left view.
void Matcher::match_band(int side, const Guide& guide, SearchRange range, const Guidance& guidance, int begin,
                         int end, Workspace& workspace) const {
    const int width = guide.size().width;
    const int disparities = round_up(range.count(), kDisparityBlock);
    const int top = std::max(begin - kBandOverlap, 0);
    const int bottom = std::min(end + kBandOverlap, guide.size().height);
    const ptrdiff_t row_cells = ptrdiff_t{width} * disparities;
    // One row more is for the rows of the overlap, whose results are not needed.
    uint8_t* costs = workspace.costs.reserve((end - begin + 1) * row_cells);
    uint8_t* means = workspace.means.reserve((end - begin + 1) * row_cells);
    uint16_t* sums = workspace.sums.reserve(row_cells);
    const JumpPenalties penalties(width);
    CostLimits limits = kCostLimits;
    limits.colour = round_to_int(limits.colour * guidance.colour_trust);
    // A match outside the other picture must stay as costly as a middling one.
    limits.outside -= (kCostLimits.colour - limits.colour) * 7 / 10;
    std::vector<Hint> hints(width, {0, static_cast<uint8_t>(disparities / kDisparityBlock)});

    for (const int direction : {1, -1}) {
        std::vector<PathRow> paths;
        for (int index = 0; index < 7; ++index) paths.emplace_back(width, disparities);
        PathStep step{.width = width,
                      .disparities = disparities,
                      .used = range.count(),
                      .direction = direction,
                      .step_penalty = kStepPenalty,
                      .hints = hints.data()};
        for (int y = direction > 0 ? top : bottom - 1; direction > 0 ? y < end : y >= begin; y += direction) {
            const bool inside = y >= begin && y < end;
            const ptrdiff_t at = (inside ? y - begin : end - begin) * row_cells;
            if (const Plane<Hint>& given = guidance.hints[side]; !given.empty()) {
                const Hint* row = given.row(y / 2);
                for (int x = 0; x < width; ++x) hints[side == 0 ? x : width - 1 - x] = row[x / 2];
            }
            if (direction > 0 || !inside) {
                CostRow row{.own = {},
                            .mirrored = {},
                            .first = width - 1 + range.min,
                            .width = width,
                            .disparities = disparities,
                            .used = range.count(),
                            .hints = hints.data()};
                for (int feature = 0; feature < kFeatures; ++feature) {
                    row.own[feature] = (side == 0 ? features_ : mirrored_)[side][feature].plane().row(y);
                    row.mirrored[feature] =
                        (side == 0 ? mirrored_ : features_)[1 - side][feature].plane().row(y);
                }
                cost_row(row, limits, costs + at);
            }
            step.jump_penalties = penalties.compute(guide, y, direction, side == 1);
            const int now = 1 + 3 * (y & 1);
            const int last = 5 - now;
            step.costs = costs + at;
            step.before = {&paths[last], &paths[last + 1], &paths[last + 2]};
            step.after = {&paths[0], &paths[now], &paths[now + 1], &paths[now + 2]};
            step.means = means + at;
            const bool last_pass = direction < 0 && inside;
            follow_paths(step, last_pass ? sums : nullptr);
            if (!last_pass) continue;
            uint16_t* picks = raw_[side].plane().row(y);
            pick_row(sums, hints.data(), width, disparities, range.count(), kUniqueness, picks);
            if (side == 1) std::reverse(picks, picks + width);
        }
    }
}

void Matcher::cross_check(SearchRange range, Executor& executor) {
    const Size size = raw_[0].plane().size();
    executor.for_bands(size.height, [&](int begin, int end) {
        for (int index = 2 * begin; index < 2 * end; ++index) {
            const int side = index % 2;
            const uint16_t* own = raw_[side].plane().row(index / 2);
            const uint16_t* other = raw_[1 - side].plane().row(index / 2);
            uint16_t* checked = checked_[side].plane().row(index / 2);
            for (int x = 0; x < size.width; ++x) {
                const int disparity = range.min + ((own[x] + kOnePixel / 2) >> kSubpixelBits);
                const int column = side == 0 ? x - disparity : x + disparity;
                checked[x] =
                    column >= 0 && column < size.width && std::abs(other[column] - own[x]) <= kOnePixel
                        ? own[x]
                        : kNoMatch;
            }
        }
    });
    executor.run(2, [&](int side) {
        remove_specks(checked_[side].plane(), kNoMatch, kOnePixel, std::max<int>(size.area() / 8000, 8));
    });
}

void Matcher::run(const Guide& left, const Guide& right, SearchRange range, const Guidance& guidance,
                  Executor& executor) {
    const Size size = left.size();
    const std::array guides{&left, &right};
    for (const int side : {0, 1}) {
        describe(side, *guides[side], executor);
        raw_[side].reshape(size);
        checked_[side].reshape(size);
    }
    const int64_t row_cells = int64_t{size.width} * round_up(range.count(), kDisparityBlock);
    const int bands =
        ceil_div(size.height, static_cast<int>(std::max<int64_t>(kBandCells / row_cells, kMinBandRows)));
    const int64_t band_cells = row_cells * (ceil_div(size.height, bands) + 1);
    workspaces_.resize(std::clamp<int64_t>(kCellsAtOnce / std::max(band_cells, kBandCells), 1,
                                           std::min(executor.threads(), 2 * bands)));
    std::atomic<int> next = 0;
    executor.run(static_cast<int>(workspaces_.size()), [&](int worker) {
        for (int job = next++; job < 2 * bands; job = next++) {
            const int band = job / 2;
            match_band(job % 2, *guides[job % 2], range, guidance, size.height * band / bands,
                       size.height * (band + 1) / bands, workspaces_[worker]);
        }
    });
    cross_check(range, executor);
}

}  // namespace ff3d
