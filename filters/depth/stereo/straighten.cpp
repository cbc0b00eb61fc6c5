#include "filters/depth/stereo/straighten.h"

#include <numeric>
#include <optional>

#include "core/least_squares.h"

namespace ff3d {
namespace {

constexpr int kPatch = 6;
constexpr int kTerms = 9;

// How much lower a patch lies in the right view, at a place in that view.
struct Offset {
    int x, y;
    double rows, weight;
};

// One step of Lucas and Kanade's method, which also allows for an error across and for a difference in
// brightness.
std::optional<Offset> measure_offset(const Plane<uint8_t>& left, const Plane<uint8_t>& right, int x, int y,
                                     int disparity) {
    int across = 0, down = 0, error = 0, aa = 0, ad = 0, dd = 0, ae = 0, de = 0, ee = 0;
    for (int row = y; row < y + kPatch; ++row) {
        const uint8_t *one = &left.at(x, row), *other = &right.at(x - disparity, row);
        for (int k = 0; k < kPatch; ++k) {
            const int a = one[k + 1] - one[k - 1] + other[k + 1] - other[k - 1],
                      d = one[k + left.stride] - one[k - left.stride] + other[k + right.stride] -
                          other[k - right.stride],
                      e = 4 * (one[k] - other[k]);
            across += a, down += d, error += e, aa += a * a, ad += a * d, dd += d * d, ae += a * e,
                de += d * e, ee += e * e;
        }
    }
    const auto centred = [](int product, double first, double second) {
        return product - first * second / (kPatch * kPatch);
    };
    constexpr double kNoise = 32.0 * kPatch * kPatch;
    const double xx = centred(aa, across, across) + kNoise, xy = centred(ad, across, down),
                 xe = centred(ae, across, error);
    const double yy = centred(dd, down, down) - xy * xy / xx, ye = centred(de, down, error) - xy * xe / xx;
    if (yy < kNoise) return std::nullopt;
    const double unexplained = std::max(centred(ee, error, error) - xe * xe / xx - ye * ye / yy, 0.0);
    return Offset{x - disparity + kPatch / 2, y + kPatch / 2, ye / yy, yy / (unexplained + kNoise + yy / 10)};
}

// A polynomial over the picture.
class OffsetField {
public:
    OffsetField(std::span<const Offset> offsets, Size size) : size_(size), coefficients_(kTerms) {
        constexpr int kRounds = 3;
        for (int round = 0; round < kRounds; ++round) {
            LeastSquares fit(kTerms);
            for (const Offset& offset : offsets)
                fit.add(terms(offset.x, offset.y), offset.rows,
                        offset.weight /
                            (1 + (round == 0 ? 1 : 10) * std::pow(offset.rows - at(offset.x, offset.y), 2)));
            // Where nothing was measured, such as in the sky, nothing moves.
            for (int index = 0; index < 25; ++index)
                fit.add(terms(size.width * (index % 5) / 4, size.height * (index / 5) / 4), 0, 2);
            coefficients_ = fit.solve().coefficients;
        }
    }

    double at(int x, int y) const {
        return std::inner_product(coefficients_.begin(), coefficients_.end(), terms(x, y).begin(), 0.0);
    }

private:
    std::array<double, kTerms> terms(int x, int y) const {
        const double u = 2.0 * x / size_.width - 1, v = 2.0 * y / size_.height - 1;
        return {1, u, v, u * u, u * v, v * v, u * u * v, u * v * v, v * v * v};
    }

    Size size_;
    std::vector<double> coefficients_;
};

void move_rows(const Guide& from, const OffsetField& field, const Guide& to, Executor& executor) {
    constexpr int kStretch = 32, kWeightBits = 6;
    const Size size = from.size();
    executor.for_bands(size.height, [&](int begin, int end) {
        for (int y = begin; y < end; ++y) {
            for (int x = 0; x < size.width; x += kStretch) {
                const double place = y + std::clamp(field.at(x + kStretch / 2, y), -2.0, 2.0),
                             t = place - std::floor(place);
                const auto fixed = [](double weight) {
                    return static_cast<int16_t>(std::floor(weight * (1 << kWeightBits) + 0.5));
                };
                // Catmull-Rom.
                const int16_t first = fixed(-t * (1 - t) * (1 - t) / 2),
                              third = fixed(t * (1 + t * (4 - 3 * t)) / 2),
                              fourth = fixed(-t * t * (1 - t) / 2);
                const auto second = static_cast<int16_t>((1 << kWeightBits) - first - third - fourth);
                for (int plane = 0; plane < 3; ++plane) {
                    const auto row = [&](int offset) {
                        return from[plane].clamped_row(static_cast<int>(std::floor(place)) + offset) + x;
                    };
                    const uint8_t *a = row(-1), *b = row(0), *c = row(1), *d = row(2);
                    uint8_t* __restrict result = &to[plane].at(x, y);
                    for (int k = 0; k < kStretch; ++k) {
                        const auto sum = static_cast<int16_t>(first * a[k] + second * b[k] + third * c[k] +
                                                              fourth * d[k] + (1 << kWeightBits) / 2);
                        result[k] = std::clamp<int16_t>(static_cast<int16_t>(sum >> kWeightBits), 0, 255);
                    }
                }
            }
            for (int plane = 0; plane < 3; ++plane) extend_row(to[plane].row(y), size.width);
        }
    });
}

}  // namespace

bool straighten_rows(const Guide& left, const Guide& right, const DepthPlane& half_picks,
                     SearchRange half_range, Guide& straightened, Executor& executor) {
    constexpr double kPatches = 4000;
    constexpr double kNegligibleRows = 0.12;
    const Size size = left.size();
    const int step = std::max(round_to_int(std::sqrt(static_cast<double>(size.area()) / kPatches)), kPatch);
    std::vector<Offset> offsets;
    for (int y = 1; y + kPatch < size.height; y += step) {
        for (int x = 1; x + kPatch < size.width; x += step) {
            const uint16_t pick = half_picks.at((x + kPatch / 2) / 2, (y + kPatch / 2) / 2);
            const int disparity = round_to_int(2 * half_range.disparity(pick));
            if (pick == kNoMatch || x - disparity < 1 || x - disparity + kPatch >= size.width) continue;
            if (const std::optional<Offset> offset = measure_offset(left[0], right[0], x, y, disparity))
                offsets.push_back(*offset);
        }
    }
    const OffsetField field(offsets, size);
    double squares = 0;
    for (const Offset& offset : offsets) squares += std::pow(field.at(offset.x, offset.y), 2);
    if (squares <= kNegligibleRows * kNegligibleRows * static_cast<double>(offsets.size())) return false;
    straightened.reshape(size);
    move_rows(right, field, straightened, executor);
    return true;
}

}  // namespace ff3d
