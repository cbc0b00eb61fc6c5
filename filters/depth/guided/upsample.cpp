#include "filters/depth/guided/upsample.h"

#include <utility>
#include <vector>

#include "filters/depth/guided/vote.h"

namespace ff3d {
namespace {

constexpr int kTaps = 4;
constexpr int kColourPenalty = 10;
// Codes a sample; what is steeper is an edge.
constexpr int kMaxSlope = 1500;

int distance_penalty(double distance) { return round_to_int(14 * distance * distance); }

// The gentler of the two slopes at a sample, so that an edge on one side does not tilt it; 0 at a peak.
int slope(int before, int centre, int after) {
    const int first = centre - before;
    const int second = after - centre;
    return std::clamp(std::max(std::min(first, second), 0) + std::min(std::max(first, second), 0), -kMaxSlope,
                      kMaxSlope);
}

// For each output column: the sample that one of the four taps reads, and how far away it is.
struct ColumnTaps {
    std::vector<int> samples;
    std::vector<float> distances;
    std::vector<uint8_t> penalties;
};

struct Position {
    int first;
    double offset;  // from the first tap
};

Position position_of(int index, int from, int to) {
    const double centre = (index + 0.5) * from / to - 0.5;
    const int first = static_cast<int>(std::floor(centre)) - 1;
    return {first, centre - first};
}

std::array<ColumnTaps, kTaps> column_taps(int from, int to) {
    std::array<ColumnTaps, kTaps> taps;
    for (int x = 0; x < to; ++x) {
        const auto [first, offset] = position_of(x, from, to);
        for (int tap = 0; tap < kTaps; ++tap) {
            const int sample = std::clamp(first + tap, 0, from - 1);
            taps[tap].samples.push_back(sample);
            taps[tap].distances.push_back(static_cast<float>(first + offset - sample));
            taps[tap].penalties.push_back(distance_penalty(offset - tap));
        }
    }
    return taps;
}

// A row of samples as one tap sees it, spread out to the output's width.
struct SpreadRow {
    explicit SpreadRow(int width)
        : codes(width),
          slopes(width),
          doubts(width),
          colour{Row<uint8_t>(width), Row<uint8_t>(width), Row<uint8_t>(width)} {}

    Row<uint16_t> codes;
    Row<int16_t> slopes;
    Row<uint8_t> doubts;
    std::array<Row<uint8_t>, 3> colour;
};

class Spreader {
public:
    Spreader(const Draft& draft, const Guide& guide, const std::array<ColumnTaps, kTaps>& taps, int width)
        : draft_(draft), guide_(guide), taps_(taps), width_(width), samples_(draft.size().width) {
        for (int index = 0; index < kTaps * kTaps; ++index) rows_.emplace_back(width);
        held_.fill(-1);
    }

    std::span<const SpreadRow> rows(int y) {
        const std::span<SpreadRow> slot =
            std::span(rows_).subspan(static_cast<size_t>(y % kTaps) * kTaps, kTaps);
        if (std::exchange(held_[y % kTaps], y) != y) spread(y, slot);
        return slot;
    }

private:
    struct Sample {
        float code, across;
        int16_t down;
        uint8_t doubt;
        std::array<uint8_t, 3> colour;
    };

    void spread(int y, std::span<SpreadRow> slot) {
        const DepthPlane& codes = draft_.codes();
        const uint16_t *row = codes.row(y), *above = codes.clamped_row(y - 1),
                       *below = codes.clamped_row(y + 1);
        const auto colour = guide_.rows(y);
        for (int x = 0; x < codes.width; ++x) {
            samples_[x] = {static_cast<float>(row[x]),
                           static_cast<float>(slope(row[x - 1], row[x], row[x + 1])),
                           static_cast<int16_t>(slope(above[x], row[x], below[x])),
                           draft_.doubts().at(x, y),
                           {colour[0][x], colour[1][x], colour[2][x]}};
        }
        for (int tap = 0; tap < kTaps; ++tap) {
            // Plain pointers, because stores to bytes would make the compiler read each member again.
            const Sample* samples = samples_.data();
            const int* indices = taps_[tap].samples.data();
            const float* distances = taps_[tap].distances.data();
            const uint8_t* penalties = taps_[tap].penalties.data();
            const SpreadRow& to = slot[tap];
            uint16_t* to_codes = to.codes.data();
            int16_t* slopes = to.slopes.data();
            uint8_t *doubts = to.doubts.data(), *luma = to.colour[0].data(), *blue = to.colour[1].data(),
                    *red = to.colour[2].data();
            for (int x = 0, width = width_; x < width; ++x) {
                const Sample sample = samples[indices[x]];
                to_codes[x] =
                    std::clamp(static_cast<int>(sample.code + sample.across * distances[x]), 0, kMaxCode);
                slopes[x] = sample.down;
                doubts[x] = sample.doubt + penalties[x];
                luma[x] = sample.colour[0];
                blue[x] = sample.colour[1];
                red[x] = sample.colour[2];
            }
        }
    }

    const Draft& draft_;
    const Guide& guide_;
    const std::array<ColumnTaps, kTaps>& taps_;
    int width_;
    std::vector<Sample> samples_;
    std::vector<SpreadRow> rows_;
    std::array<int, kTaps> held_{};
};

}  // namespace

void upsample_guided(const Draft& draft, const Guide& small, const Guide& large, int tolerance,
                     const DepthPlane& to, Executor& executor) {
    const Size from = draft.size();
    const std::array<ColumnTaps, kTaps> taps = column_taps(from.width, to.width);
    executor.for_sweeps(to.height, [&](Sweep& sweep) {
        Spreader spreader(draft, small, taps, to.width);
        std::array<Voter, size_t{kTaps} * kTaps> voters;
        while (const std::optional<int> y = sweep.next()) {
            const auto [first, offset] = position_of(*y, from.height, to.height);
            Voter* voter = voters.data();
            for (int tap = 0; tap < kTaps; ++tap) {
                const int row = std::clamp(first + tap, 0, from.height - 1);
                for (const SpreadRow& spread : spreader.rows(row)) {
                    *voter++ = {spread.codes.data(),
                                spread.doubts.data(),
                                {spread.colour[0].data(), spread.colour[1].data(), spread.colour[2].data()},
                                distance_penalty(offset - tap),
                                spread.slopes.data(),
                                static_cast<float>(first + offset - row)};
                }
            }
            vote_row({voters, large.rows(*y), kColourPenalty, static_cast<float>(tolerance)}, to.width,
                     to.row(*y));
            extend_row(to.row(*y), to.width);
        }
    });
}

}  // namespace ff3d
