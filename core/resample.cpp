#include "core/resample.h"

#include <cmath>

#include "core/rows.h"

namespace ff3d {
namespace {

double cubic(double distance) {
    constexpr double kA = -0.6;
    if (distance < 1) return ((kA + 2) * distance - (kA + 3)) * distance * distance + 1;
    return distance < 2 ? ((distance - 5) * distance + 8) * distance * kA - 4 * kA : 0;
}

// `step` is the number of source samples for each result.
double support(Interpolation interpolation, double step) {
    switch (interpolation) {
        case Interpolation::kNearest: return 0.5;
        case Interpolation::kArea: return (step + 1) / 2;
        case Interpolation::kLinear: return std::max(step, 1.0);
        default: return 2 * std::max(step, 1.0);
    }
}

double weight(Interpolation interpolation, double step, double distance) {
    switch (interpolation) {
        case Interpolation::kNearest: return 1;
        case Interpolation::kArea: return std::clamp((step + 1) / 2 - distance, 0.0, std::min(step, 1.0));
        case Interpolation::kLinear: return std::max(0.0, 1 - distance / std::max(step, 1.0));
        default: return cubic(distance / std::max(step, 1.0));
    }
}

}  // namespace

Resampler::Resampler(Size from, Size to, Interpolation interpolation, Extent extent)
    : width_(to.width),
      same_columns_(from.width == to.width && extent.width == from.width),
      horizontal_(design(from.width, to.width, extent.width, interpolation, 4)),
      vertical_(design(from.height, to.height, extent.height, interpolation, 1)) {}

// Taps outside the source fold onto its edge. Counts are padded to `multiple` with zero weights.
Resampler::Filter Resampler::design(int from, int to, double extent, Interpolation interpolation,
                                    int multiple) {
    const double step = extent / to;
    if (step == 1) interpolation = Interpolation::kNearest;
    const double radius = support(interpolation, step);
    const int reach = static_cast<int>(std::ceil(2 * radius));
    const int used = std::min(reach, from);
    Filter filter;
    filter.taps = round_up(used, multiple);
    filter.first.resize(round_up(to, multiple));
    filter.weights.resize(filter.first.size() * filter.taps);
    std::vector<double> weights(used);
    for (int index = 0; index < to; ++index) {
        const double centre = (index + 0.5) * step - 0.5;
        const int start = static_cast<int>(std::floor(centre - radius)) + 1;
        const int first = filter.first[index] = std::clamp(start, 0, from - used);
        std::fill(weights.begin(), weights.end(), 0.0);
        double sum = 0;
        for (int source = start; source < start + reach; ++source) {
            const double value = weight(interpolation, step, std::abs(source - centre));
            weights[std::clamp(source, 0, from - 1) - first] += value;
            sum += value;
        }
        for (int k = 0; k < used; ++k)
            filter.weights[index * filter.taps + k] = static_cast<float>(weights[k] / sum);
    }
    return filter;
}

const float* Resampler::Reader::row(int y) const {
    const Filter& vertical = resampler_.vertical_;
    const Filter& horizontal = resampler_.horizontal_;
    const size_t taps = vertical.taps;
    weigh_rows(from_, vertical.first[y], std::span(vertical.weights).subspan(y * taps, taps),
               column_sums_.data());
    if (resampler_.same_columns_) return column_sums_.data();
    convolve_row(column_sums_.data(), horizontal.first.data(), horizontal.weights.data(), horizontal.taps,
                 round_up(resampler_.width_, 4), result_.data());
    return result_.data();
}

void Resampler::run(const SamplePlane& from, const SamplePlane& to, Executor& executor) const {
    executor.for_bands(to.height, [&](int begin, int end) {
        const Reader reader(*this, from);
        for (int y = begin; y < end; ++y) store_row(reader.row(y), to, y);
    });
}

void resize_picture(const Picture& from, const Picture& to, Executor& executor) {
    for (int index = 0; index < to.format.planes(); ++index) {
        const SamplePlane source = from.plane(index);
        const SamplePlane target = to.plane(index);
        const auto extent = [](int from_pixels, int from_shift, int to_pixels, int to_samples, int to_shift) {
            return 1.0 * from_pixels * (to_samples << to_shift) / (1.0 * to_pixels * (1 << from_shift));
        };
        const Resampler::Extent covered{extent(from.size.width, from.format.shift_x(index), to.size.width,
                                               target.width, to.format.shift_x(index)),
                                        extent(from.size.height, from.format.shift_y(index), to.size.height,
                                               target.height, to.format.shift_y(index))};
        Resampler(source.size(), target.size(), Interpolation::kCubic, covered).run(source, target, executor);
    }
}

}  // namespace ff3d
