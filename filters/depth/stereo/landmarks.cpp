#include "filters/depth/stereo/landmarks.h"

#include <cmath>
#include <numeric>
#include <optional>

#include "core/rows.h"
#include "filters/depth/stereo/align_kernels.h"
#include "filters/depth/stereo/alignment.h"

namespace ff3d {
namespace {

constexpr int kRadius = 4;
constexpr int kSide = 2 * kRadius + 1;
constexpr int kArea = kSide * kSide;
constexpr int kSearchWidth = 200;
constexpr int kCellsAcross = 18;

using Image = Plane<float>;
using Patch = std::array<float, kArea>;

// The finest level first.
std::vector<PlaneBuffer<float>> build_pyramid(const Guide& guide) {
    std::vector<PlaneBuffer<float>> levels;
    const Image& finest = levels.emplace_back(guide.size()).plane();
    for (int y = 0; y < finest.height; ++y) load_row(guide.picture().plane(0), y, finest.row(y));
    while (levels.back().plane().width > 1.5 * kSearchWidth && levels.back().plane().height >= 8 * kSide) {
        const Image from = levels.back().plane();
        const Image& to = levels.emplace_back(Size{from.width / 2, from.height / 2}).plane();
        for (int y = 0; y < to.height; ++y) {
            const float *upper = from.row(2 * y), *lower = from.row(2 * y + 1);
            for (ptrdiff_t x = 0; x < to.width; ++x)
                to.row(y)[x] = (upper[2 * x] + upper[2 * x + 1] + lower[2 * x] + lower[2 * x + 1]) / 4;
        }
    }
    return levels;
}

bool fits(const Image& image, double x, double y) {
    constexpr int kBorder = kRadius + 2;
    return x >= kBorder && y >= kBorder && x < image.width - kBorder && y < image.height - kBorder;
}

Patch sample_patch(const Image& image, double x, double y) {
    const int left = static_cast<int>(x);
    const int top = static_cast<int>(y);
    const auto across = static_cast<float>(x - left);
    const auto down = static_cast<float>(y - top);
    Patch patch{};
    for (int row = 0; row < kSide; ++row) {
        const float* upper = image.row(top + row - kRadius) + left - kRadius;
        const float* lower = upper + image.stride;
        for (int column = 0; column < kSide; ++column) {
            const float above = upper[column] + (upper[column + 1] - upper[column]) * across;
            patch[row * kSide + column] =
                above + (lower[column] + (lower[column + 1] - lower[column]) * across - above) * down;
        }
    }
    return patch;
}

// Takes out the mean, scales to a norm of 1, and returns the norm that it had.
float normalise(Patch& patch) {
    float sum = 0;
    for (const float value : patch) sum += value;
    float squares = 1e-6F;
    for (float& value : patch) {
        value -= sum / kArea;
        squares += value * value;
    }
    for (float& value : patch) value /= std::sqrt(squares);
    return std::sqrt(squares);
}

// The gradients of a patch, and how well they pin it down in its weaker direction.
struct Gradients {
    Patch across{}, down{};
    double xx = 0, xy = 0, yy = 0;

    Gradients(const Image& image, int x, int y) {
        for (int index = 0; index < kArea; ++index) {
            const float* at = &image.at(x + index % kSide - kRadius, y + index / kSide - kRadius);
            across[index] = (at[1] - at[-1]) / 2;
            down[index] = (at[image.stride] - at[-image.stride]) / 2;
            xx += across[index] * across[index];
            xy += across[index] * down[index];
            yy += down[index] * down[index];
        }
    }
    double strength() const { return (xx + yy - std::hypot(xx - yy, 2 * xy)) / 2; }
};

// The reciprocal norm of the patch around each pixel.
PlaneBuffer<float> reciprocal_norms(const Image& image) {
    PlaneBuffer<float> result(image.size());
    std::vector<double> sums(image.width), squares(image.width);
    for (int y = kRadius; y < image.height - kRadius; ++y) {
        for (int x = 0; x < image.width; ++x) {
            sums[x] = squares[x] = 0;
            for (int row = y - kRadius; row <= y + kRadius; ++row) {
                sums[x] += image.at(x, row);
                squares[x] += image.at(x, row) * image.at(x, row);
            }
        }
        for (int x = kRadius; x < image.width - kRadius; ++x) {
            const double sum = std::accumulate(&sums[x - kRadius], &sums[x - kRadius] + kSide, 0.0);
            const double square = std::accumulate(&squares[x - kRadius], &squares[x - kRadius] + kSide, 0.0);
            result.plane().at(x, y) =
                static_cast<float>(1 / std::sqrt(std::max(square - sum * sum / kArea, 0.0) + 1));
        }
    }
    return result;
}

std::optional<Landmark> search(const Image& first, const Image& second, const Image& norms, int x, int y) {
    constexpr float kMinCorrelation = 0.8F;
    Patch patch = sample_patch(first, x, y);
    normalise(patch);
    const int reach = static_cast<int>(kMaxDisparityShare * first.width);
    const int rows = static_cast<int>(std::ceil(kMaxVerticalShare * first.height));
    const int left = std::max(x - reach, kRadius);
    const int count = std::min(x + reach, first.width - kRadius - 1) - left + 1;
    const Row<float> scores(count);
    std::optional<Landmark> best;
    float best_score = kMinCorrelation;
    for (int row = std::max(y - rows, kRadius); row <= std::min(y + rows, first.height - kRadius - 1);
         ++row) {
        correlate_patch(second.crop({left - kRadius, row - kRadius, count, kSide}), patch, scores.data());
        for (int index = 0; index < count; ++index) {
            const float score = scores[index] * norms.at(left + index, row);
            if (score <= best_score) continue;
            best_score = score;
            best = {1.0 * x, 1.0 * y, 1.0 * left + index - x, 1.0 * row - y};
        }
    }
    return best;
}

// Lucas-Kanade. Returns false if the patches do not end up alike.
bool refine(const Image& first, const Image& second, Landmark& mark) {
    constexpr int kSteps = 3;
    constexpr double kMaxSquaredError = 0.35;
    if (!fits(first, mark.x, mark.y)) return false;
    Patch patch = sample_patch(first, mark.x, mark.y);
    const double norm = normalise(patch);
    const Gradients gradients(first, static_cast<int>(mark.x), static_cast<int>(mark.y));
    const double determinant = gradients.xx * gradients.yy - gradients.xy * gradients.xy + 1e-6;
    double error = 0;
    for (int step = 0; step < kSteps; ++step) {
        if (!fits(second, mark.x + mark.dx, mark.y + mark.dy)) return false;
        Patch other = sample_patch(second, mark.x + mark.dx, mark.y + mark.dy);
        normalise(other);
        double across = 0, down = error = 0;
        for (int index = 0; index < kArea; ++index) {
            const double difference = patch[index] - other[index];
            across += difference * gradients.across[index];
            down += difference * gradients.down[index];
            error += difference * difference;
        }
        mark.dx += std::clamp(norm * (gradients.yy * across - gradients.xy * down) / determinant, -1.0, 1.0);
        mark.dy += std::clamp(norm * (gradients.xx * down - gradients.xy * across) / determinant, -1.0, 1.0);
    }
    return error < kMaxSquaredError;
}

// The most distinct of a few places in a cell.
std::optional<std::array<int, 2>> corner_in(const Image& image, Rect cell) {
    double best_strength = 0.25 * kArea;
    std::optional<std::array<int, 2>> best;
    for (int index = 0; index < 4; ++index) {
        const int x = cell.x + cell.width * (1 + 2 * (index % 2)) / 4;
        const int y = cell.y + cell.height * (1 + 2 * (index / 2)) / 4;
        const double strength = fits(image, x, y) ? Gradients(image, x, y).strength() : 0;
        if (strength > best_strength) best = {x, y};
        best_strength = std::max(best_strength, strength);
    }
    return best;
}

}  // namespace

std::vector<Landmark> find_landmarks(const Guide& first, const Guide& second, Executor& executor) {
    std::array<std::vector<PlaneBuffer<float>>, 2> pyramids;
    executor.run(2, [&](int side) { pyramids[side] = build_pyramid(side == 0 ? first : second); });
    const Image& coarse = pyramids[0].back().plane();
    const PlaneBuffer<float> norms = reciprocal_norms(pyramids[1].back().plane());
    const int cell = std::max(std::max(coarse.width, coarse.height) / kCellsAcross, 4);
    const int columns = coarse.width / cell;
    std::vector<std::optional<Landmark>> found(static_cast<size_t>(columns) * (coarse.height / cell));
    executor.for_bands(static_cast<int>(found.size()), [&](int begin, int end) {
        for (int index = begin; index < end; ++index) {
            const auto corner =
                corner_in(coarse, {index % columns * cell, index / columns * cell, cell, cell});
            std::optional<Landmark>& mark = found[index];
            if (corner)
                mark = search(coarse, pyramids[1].back().plane(), norms.plane(), (*corner)[0], (*corner)[1]);
            for (int level = static_cast<int>(pyramids[0].size()) - 1; level >= 0 && mark; --level) {
                if (!refine(pyramids[0][level].plane(), pyramids[1][level].plane(), *mark)) {
                    mark.reset();
                } else if (level > 0) {
                    mark = {2 * mark->x, 2 * mark->y, 2 * mark->dx, 2 * mark->dy};
                }
            }
        }
    });
    std::vector<Landmark> landmarks;
    for (const std::optional<Landmark>& mark : found) {
        if (mark) landmarks.push_back(*mark);
    }
    return landmarks;
}

std::vector<SparseDisparity> sparse_disparities(const Scene& scene, int left, Executor& executor) {
    const SceneInfo& info = scene.info;
    const int factor = ceil_div(info.size.width, 3 * kSearchWidth);
    const Size size{ceil_div(info.size.width, factor), ceil_div(info.size.height, factor)};
    std::array<Guide, 2> guides;
    for (const int side : {0, 1}) guides[side].build(scene.textures[left + side], size, executor);
    std::vector<Landmark> landmarks = find_landmarks(guides[0], guides[1], executor);
    fit_geometry(landmarks, size);
    if (landmarks.size() < kMinLandmarks) return {};
    const double scale =
        -1.0 * info.size.width / size.width / (info.views[left + 1].position - info.views[left].position);
    std::vector<SparseDisparity> points(landmarks.size());
    std::transform(landmarks.begin(), landmarks.end(), points.begin(), [&](const Landmark& mark) {
        return SparseDisparity{mark.x / size.width, mark.y / size.height, mark.dx * scale};
    });
    return points;
}

}  // namespace ff3d
