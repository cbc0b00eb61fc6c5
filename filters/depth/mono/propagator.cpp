#include "filters/depth/mono/propagator.h"

#include <cstring>

#include "filters/depth/guided/vote.h"

namespace ff3d {
namespace {

// A cell's vector serves this many cells across and down, centred on it.
constexpr int kReach = 2;
constexpr int kWindow = kReach * kCellSide;
constexpr int kOverhang = (kWindow - kCellSide) / 2;

// A vector's doubt is its error, scaled down and limited.
constexpr int kErrorShift = 5, kMostDoubt = 60;
constexpr int kNoDrift = kMaxCode / 2;
constexpr int kWholeShare = 1024;

// One row of a key frame as the vectors of one row of cells move it: those of every kReach-th cell, whose
// windows just meet.
class MovedRow {
public:
    explicit MovedRow(int width)
        : codes_(width),
          doubts_(width),
          colour_{Row<uint8_t>(width), Row<uint8_t>(width), Row<uint8_t>(width)} {}

    MedianSample fetch(const KeyFrameDepth& key, int y, int cell_row, int first_column, int penalty,
                       const DepthPlane& drift, int drift_share) const {
        const Size size = key.codes.size(), grid = key.motion->grid();
        // Plain copies, because stores to bytes would make the compiler read each member again.
        const DepthPlane from_codes = key.codes;
        const std::array from_colour{(*key.guide)[0].data, (*key.guide)[1].data, (*key.guide)[2].data};
        const ptrdiff_t colour_stride = (*key.guide)[0].stride;
        const MotionField::Cell* cells = &key.motion->at(0, std::clamp(cell_row, 0, grid.height - 1));
        const uint16_t* drifts = drift.clamped_row(cell_row);
        uint16_t* codes = codes_.data();
        uint8_t* doubts = doubts_.data();
        const std::array colour{colour_[0].data(), colour_[1].data(), colour_[2].data()};
        for (int column = first_column, x = column * kCellSide - kOverhang; x < size.width;
             column += kReach, x += kWindow) {
            const auto [vector, error] = cells[std::clamp(column, 0, grid.width - 1)];
            const int from_x = std::clamp(x + vector.x, -kWindow, size.width),
                      from_y = std::clamp(y + vector.y, 0, size.height - 1);
            std::array<uint16_t, kWindow> window;  // NOLINT(cppcoreguidelines-pro-type-member-init): hot
            std::memcpy(window.data(), from_codes.row(from_y) + from_x, sizeof window);
            const int change = (drifts[column] - kNoDrift) * drift_share / kWholeShare;
            const auto lowest = static_cast<uint16_t>(std::max(-change, 0)),
                       highest = static_cast<uint16_t>(kMaxCode - std::max(change, 0));
            for (uint16_t& code : window)
                code = std::min(std::max(code, lowest), highest) + static_cast<uint16_t>(change);
            std::memcpy(codes + x, window.data(), sizeof window);
            for (int plane = 0; plane < 3; ++plane)
                std::memcpy(colour[plane] + x, from_colour[plane] + from_y * colour_stride + from_x, kWindow);
            std::memset(doubts + x, std::min(error >> kErrorShift, kMostDoubt), kWindow);
        }
        return {codes, doubts, {colour[0], colour[1], colour[2]}, penalty};
    }

private:
    Row<uint16_t> codes_;
    Row<uint8_t> doubts_;
    std::array<Row<uint8_t>, 3> colour_;
};

}  // namespace

// Things move in depth, and a network changes its mind. Unless both key frames are first brought to this
// frame's depth, the vote would be a patchwork of the two.
void DepthPropagator::measure_drift(const KeyFrameDepth& earlier, const KeyFrameDepth& later,
                                    const Guide& guide, int scene_span, Executor& executor) {
    const Size grid = drift_.size();
    // A larger difference is between two surfaces.
    const int most = scene_span * 3 / 10;
    for (int row = 0; row < grid.height; ++row) {
        for (int column = 0; column < grid.width; ++column) {
            int error = 0;
            const auto code = [&](const KeyFrameDepth& key) {
                const MotionField::Cell& cell = key.motion->at(column, row);
                error = std::max<int>(error, cell.error);
                return key.codes.clamped_row(row * kCellSide + kCellSide / 2 + cell.vector.y)[std::clamp(
                    column * kCellSide + kCellSide / 2 + cell.vector.x, 0, key.codes.width - 1)];
            };
            const int drift = code(later) - code(earlier);
            const bool credible = error >> kErrorShift < kMostDoubt && std::abs(drift) <= most;
            drift_.codes().at(column, row) = kNoDrift + (credible ? drift : 0);
            drift_.doubts().at(column, row) = 1 + (credible ? error >> kErrorShift : kMostDoubt);
        }
        drift_.extend(row);
    }
    half_guide_.halve(guide);
    cell_guide_.halve(half_guide_);
    drift_.vote(cell_guide_, {.stride = 2, .tolerance = scene_span / 40, .colour_penalty = 8}, executor);
}

void DepthPropagator::run(std::span<const KeyFrameDepth> keys, const Guide& guide, int scene_span,
                          const DepthPlane& to, Executor& executor) {
    constexpr int kColourPenalty = 12;
    const int tolerance = scene_span / 5;
    drift_.reshape(keys[0].motion->grid());
    if (keys.size() == 2) measure_drift(keys[0], keys[1], guide, scene_span, executor);
    executor.for_bands(to.height, [&](int begin, int end) {
        std::vector<MovedRow> rows;
        for (size_t index = 0; index < keys.size() * kReach * kReach; ++index) rows.emplace_back(to.width);
        std::vector<MedianSample> voters;
        for (int y = begin; y < end; ++y) {
            voters.clear();
            for (const KeyFrameDepth& key : keys) {
                const int penalty = round_to_int(-8 * std::log2(key.weight));
                const int drift_share =
                    round_to_int((&key == keys.data() ? 1 : -1) * (1 - key.weight) * kWholeShare);
                for (int index = 0; index < kReach * kReach; ++index)
                    voters.push_back(
                        rows[voters.size()].fetch(key, y, (y + kOverhang) / kCellSide - index / kReach,
                                                  -(index % kReach), penalty, drift_.codes(), drift_share));
            }
            vote_row({voters, guide.rows(y), kColourPenalty, tolerance}, to.width, to.row(y));
            extend_row(to.row(y), to.width);
        }
    });
}

}  // namespace ff3d
