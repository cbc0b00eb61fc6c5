#include "formats/mvd/residual.h"

#include <utility>

#include "core/row_cache.h"
#include "formats/mvd/prediction_kernels.h"

namespace ff3d::mvd {
namespace {

int sample_of(int difference, int bits) {
    const int knee = residual_knee(bits);
    const int inner = std::clamp(difference, -knee, knee);
    return std::clamp((1 << (bits - 1)) + inner + (difference - inner) / 5, 0, (1 << bits) - 1);
}

// Calls visit(begin, end) for the samples of each marked block in a row of a plane.
template <class Visit>
void for_marked(const Plane<uint8_t>& blocks, const Picture& picture, int plane, int y, const Visit& visit) {
    const uint8_t* marks = blocks.row((y << picture.format.shift_y(plane)) / kHoleBlock);
    const int side = kHoleBlock >> picture.format.shift_x(plane);
    const int width = picture.plane(plane).width;
    for (int block = 0; block < blocks.width; ++block) {
        if (marks[block] != 0) visit(block * side, std::min((block + 1) * side, width));
    }
}

void subtract_in_holes(const Predictor& predictor, int view, const Picture& original,
                       const Picture& residual) {
    const int bits = original.format.bits;
    PlaneBuffer<uint8_t> blocks;
    predictor.find_holes(view, blocks);
    std::array<PlaneBuffer<int16_t>, kMaxPlanes> sums;
    for (int plane = 0; plane < original.format.planes(); ++plane)
        sums[plane].reshape(residual.plane(plane).size());
    predictor.predict(view, {}, [&](int plane, int y, const uint16_t* predicted) {
        int16_t* sum = sums[plane].plane().row(y / 2);
        original.plane(plane).visit([&](auto samples) {
            for_marked(blocks.plane(), original, plane, y, [&](int begin, int end) {
                for (int x = begin; x < end; ++x) sum[x / 2] += samples.at(x, y) - predicted[x];
            });
        });
    });
    for (int plane = 0; plane < original.format.planes(); ++plane) {
        residual.plane(plane).visit([&](auto samples) {
            for (int y = 0; y < samples.height; ++y) {
                const int16_t* sum = sums[plane].plane().row(y);
                std::transform(sum, sum + samples.width, samples.row(y),
                               [=](int four) { return sample_of((four + 2) >> 2, bits); });
            }
        });
    }
}

// Enlarges bilinearly.
template <class T>
void add_in_holes(const Plane<T>& residual, int bits, int y, int begin, int end, uint16_t* row) {
    const T* close = residual.row(y / 2);
    const T* far = residual.clamped_row(y / 2 + (y % 2 == 0 ? -1 : 1));
    const auto column = [&](int x) {
        const int inside = std::clamp(x, 0, residual.width - 1);
        return 3 * close[inside] + far[inside];
    };
    const auto add = [&](int x, int sixteen) {
        row[x] = std::clamp(row[x] + difference_of((sixteen + 8) >> 4, bits), 0, (1 << bits) - 1);
    };
    // Blocks start at even columns, and the row has a margin.
    for (int x = begin, left = column(x / 2 - 1), middle = column(x / 2); x < end; x += 2) {
        const int right = column(x / 2 + 1);
        add(x, 3 * middle + left);
        add(x + 1, 3 * middle + right);
        left = std::exchange(middle, right);
    }
}

}  // namespace

Picture residual_part(const Description& description, const Picture& track, int slot) {
    const Size size = description.residual_size();
    return track.crop({0, slot * size.height, size.width, size.height});
}

void subtract_prediction(const Predictor& predictor, Residual kind, int view, const Picture& original,
                         const Picture& residual) {
    if (kind == Residual::kHoles) return subtract_in_holes(predictor, view, original, residual);
    predictor.predict(
        view, {}, [&, bits = original.format.bits](int plane, int y, const uint16_t* predicted) {
            original.plane(plane).visit([&]<class T>(Plane<T> samples) {
                std::transform(samples.row(y), samples.row(y) + samples.width, predicted,
                               residual.plane(plane).as<T>().row(y), [=](int sample, int prediction) {
                                   return sample_of(sample - prediction, bits);
                               });
            });
        });
}

void add_prediction(const Predictor& predictor, Residual kind, int view, const Picture& residual,
                    const Picture& result, const DepthPlane& depth) {
    const int bits = result.format.bits;
    PlaneBuffer<uint8_t> blocks;
    if (kind == Residual::kHoles) predictor.find_holes(view, blocks);
    const Row<uint16_t> wide(result.size.width);
    predictor.predict(view, depth, [&](int plane, int y, uint16_t* row) {
        result.plane(plane).visit([&]<class T>(Plane<T> samples) {
            const Plane<T> differences = residual.plane(plane).as<T>();
            if (kind == Residual::kHoles) {
                for_marked(blocks.plane(), result, plane, y,
                           [&](int begin, int end) { add_in_holes(differences, bits, y, begin, end, row); });
            } else {
                std::copy_n(differences.row(y), samples.width, wide.data());
                add_differences(wide.data(), samples.width, bits, row);
            }
            std::copy_n(row, samples.width, samples.row(y));
        });
    });
}

// Taking the mean leaves soft
// edges, which motion compensation can follow by fractions of a sample, and which the decoder snaps back.
void shrink_depth(const DepthPlane& fused, const DepthPlane& half, bool grows) {
    RowCache<uint16_t> rows(fused.size(), 4);
    const auto copy = [&](int y, uint16_t* to) { std::copy_n(fused.row(y), fused.width, to); };
    RowCache<uint16_t> grown(fused.size(), 4);
    const auto grow = [&, width = fused.width](int y, uint16_t* __restrict to) {
        if (!grows) return copy(y, to);
        const uint16_t *above = rows.get(y - 1, copy), *row = rows.get(y, copy),
                       *below = rows.get(y + 1, copy);
        for (int x = 0; x < width; ++x)
            to[x] = std::max({row[x - 1], row[x], row[x + 1], above[x], below[x]});
    };
    const Row<int32_t> sums(fused.width);
    for (int y = 0; y < half.height; ++y) {
        const std::array around{grown.get(2 * y - 1, grow), grown.get(2 * y, grow),
                                grown.get(2 * y + 1, grow), grown.get(2 * y + 2, grow)};

        for (int x = -1; x <= 2 * half.width; ++x)
            sums[x] = around[0][x] + around[3][x] + 3 * (around[1][x] + around[2][x]);
        for (int x = 0; x < half.width; ++x)
            half.row(y)[x] =
                (sums[2 * x - 1] + sums[2 * x + 2] + 3 * (sums[2 * x] + sums[2 * x + 1]) + 32) >> 6;
    }
}

}  // namespace ff3d::mvd
