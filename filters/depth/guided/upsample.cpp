#include "filters/depth/guided/upsample.h"

#include <numeric>
#include <utility>
#include <vector>

#include "core/colour.h"
#include "core/resample.h"
#include "filters/depth/guided/vote.h"

namespace ff3d {
namespace {

constexpr int kTaps = 4;
// Output columns are voted on, or not, in blocks of this many.
constexpr int kBlock = 16;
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

// Spreads the blocks that are asked for, and keeps them while their row is among the last four.
class Spreader {
public:
    Spreader(const DepthWithConfidence& draft, const Guide& guide, const std::array<ColumnTaps, kTaps>& taps,
             int width)
        : draft_(draft),
          guide_(guide),
          taps_(taps),
          width_(width),
          samples_(draft.size().width),
          held_(size_t{kTaps} * ceil_div(width, kBlock), -1) {
        for (int index = 0; index < kTaps * kTaps; ++index) rows_.emplace_back(width);
    }

    std::span<const SpreadRow> rows(int y, int first_block, int end_block) {
        const std::span<SpreadRow> slot =
            std::span(rows_).subspan(static_cast<size_t>(y % kTaps) * kTaps, kTaps);
        for (int block = first_block; block < end_block; ++block) {
            if (std::exchange(held_[block * kTaps + y % kTaps], y) != y)
                spread(y, block * kBlock, std::min((block + 1) * kBlock, width_), slot);
        }
        return slot;
    }

private:
    struct Sample {
        float code, across;
        int16_t down;
        uint8_t doubt;
        std::array<uint8_t, 3> colour;
    };

    void spread(int y, int begin, int end, std::span<SpreadRow> slot) {
        const DepthPlane& codes = draft_.codes();
        const uint16_t *row = codes.row(y), *above = codes.clamped_row(y - 1),
                       *below = codes.clamped_row(y + 1);
        const auto colour = guide_.rows(y);
        for (int x = taps_.front().samples[begin]; x <= taps_.back().samples[end - 1]; ++x) {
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
            for (int x = begin; x < end; ++x) {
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

    const DepthWithConfidence& draft_;
    const Guide& guide_;
    const std::array<ColumnTaps, kTaps>& taps_;
    int width_;
    std::vector<Sample> samples_;
    std::vector<SpreadRow> rows_;
    std::vector<int> held_;
};

// For each row of the draft, marks the blocks of output columns that lie beside a sample where it bends.
void mark_rough_blocks(const DepthPlane& codes, const std::array<ColumnTaps, kTaps>& taps, int tolerance,
                       const Plane<uint8_t>& marks, Executor& executor) {
    const int last_column = static_cast<int>(taps[0].samples.size()) - 1;
    executor.for_bands(codes.height, [&](int begin, int end) {
        const Row<uint8_t> rough(codes.width);
        for (int y = begin; y < end; ++y) {
            const uint16_t *row = codes.row(y), *above = codes.clamped_row(y - 1),
                           *below = codes.clamped_row(y + 1);
            uint8_t* __restrict bends = rough.data();
            for (int x = 0, width = codes.width; x < width; ++x)
                bends[x] = std::abs(row[x - 1] + row[x + 1] - 2 * row[x]) +
                                       std::abs(above[x] + below[x] - 2 * row[x]) >
                                   tolerance
                               ? 1
                               : 0;
            for (int block = 0; block < marks.width; ++block) {
                const int first = taps[1].samples[block * kBlock],
                          last = taps[2].samples[std::min(block * kBlock + kBlock - 1, last_column)];
                marks.at(block, y) =
                    std::accumulate(bends + first, bends + last + 1, uint8_t{0}, std::bit_or());
            }
        }
    });
}

// Gives stretches of a picture's rows the colours that a guide of its size would have, but for the nearest
// chroma in place of interpolated.
class GuideColours {
public:
    explicit GuideColours(const Picture& picture)
        : picture_(picture),
          rows_{Row<uint8_t>(picture.size.width), Row<uint8_t>(picture.size.width),
                Row<uint8_t>(picture.size.width)} {
        const ColourTransform transform = Guide::transform_from(picture.format);
        for (int to = 0; to < 3; ++to) {
            for (int from = 0; from < 3; ++from)
                weights_[to][from] = round_to_int(transform.matrix[to][from] * (1 << kBits));
            weights_[to][3] = round_to_int((transform.offset[to] + 0.5) * (1 << kBits));
        }
    }

    std::array<const uint8_t*, 3> read(int y, int begin, int end) const {
        picture_.plane(0).visit([&]<class T>(Plane<T> /*first*/) {
            std::array<const T*, 3> from{};
            for (int plane = 0; plane < 3; ++plane)
                from[plane] = picture_.plane(plane % picture_.format.colour_planes())
                                  .as<T>()
                                  .row(y >> picture_.format.shift_y(plane));
            const auto weights = weights_;
            const int shift = picture_.format.shift_x(1);
            const std::array to{rows_[0].data(), rows_[1].data(), rows_[2].data()};
            for (int x = begin; x < end; ++x) {
                const int first = from[0][x], second = from[1][x >> shift], third = from[2][x >> shift];
                for (int plane = 0; plane < 3; ++plane)
                    to[plane][x] = std::clamp((weights[plane][0] * first + weights[plane][1] * second +
                                               weights[plane][2] * third + weights[plane][3]) >>
                                                  kBits,
                                              0, 255);
            }
        });
        return {rows_[0].data() + begin, rows_[1].data() + begin, rows_[2].data() + begin};
    }

private:
    static constexpr int kBits = 18;
    const Picture& picture_;
    std::array<std::array<int, 4>, 3> weights_{};
    std::array<Row<uint8_t>, 3> rows_;
};

}  // namespace

void GuidedUpsampler::run(const DepthWithConfidence& draft, const Guide& small, const Picture& picture,
                          int tolerance, const DepthPlane& to, Executor& executor) {
    const Size from = draft.size();
    const DepthPlane widened = widened_.reshape({to.width, from.height});
    Resampler(from, widened.size(), Interpolation::kLinear)
        .run(as_samples(draft.codes()), as_samples(widened), executor);
    Resampler(widened.size(), to.size(), Interpolation::kLinear)
        .run(as_samples(widened), as_samples(to), executor);

    const std::array<ColumnTaps, kTaps> taps = column_taps(from.width, to.width);
    const Plane<uint8_t> rough = rough_blocks_.reshape({ceil_div(to.width, kBlock), from.height});
    mark_rough_blocks(draft.codes(), taps, tolerance, rough, executor);
    executor.for_sweeps(to.height, [&](Sweep& sweep) {
        Spreader spreader(draft, small, taps, to.width);
        const GuideColours colours(picture);
        const Row<uint16_t> result(to.width);
        std::array<MedianSample, size_t{kTaps} * kTaps> voters;
        const auto vote = [&](int y, Position position, int first_block, int end_block) {
            const int begin = first_block * kBlock, end = std::min(end_block * kBlock, to.width);
            MedianSample* voter = voters.data();
            for (int tap = 0; tap < kTaps; ++tap) {
                const int row = std::clamp(position.first + tap, 0, from.height - 1),
                          penalty = distance_penalty(position.offset - tap);
                for (const SpreadRow& spread : spreader.rows(row, first_block, end_block)) {
                    *voter++ = {
                        &spread.codes[begin],
                        &spread.doubts[begin],
                        {&spread.colour[0][begin], &spread.colour[1][begin], &spread.colour[2][begin]},
                        penalty,
                        &spread.slopes[begin],
                        static_cast<float>(position.first + position.offset - row)};
                }
            }
            vote_row({voters, colours.read(y, begin, end), kColourPenalty, tolerance}, end - begin,
                     result.data());
            std::copy_n(result.data(), end - begin, to.row(y) + begin);
        };
        while (const std::optional<int> y = sweep.next()) {
            const Position position = position_of(*y, from.height, to.height);
            const uint8_t *upper = rough.clamped_row(position.first + 1),
                          *lower = rough.clamped_row(position.first + 2);
            for (int block = 0; block < rough.width; ++block) {
                const int first_block = block;
                while (block < rough.width && (upper[block] | lower[block]) != 0) ++block;
                if (block > first_block) vote(*y, position, first_block, block);
            }
        }
    });
}

}  // namespace ff3d
