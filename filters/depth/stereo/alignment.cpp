#include "filters/depth/stereo/alignment.h"

#include "core/least_squares.h"
#include "core/random.h"
#include "core/row_cache.h"
#include "core/rows.h"
#include "filters/depth/stereo/align_kernels.h"

namespace ff3d {
namespace {

constexpr double kMaxRoll = 0.06;

double mean_around(const Picture& picture, int index, double x, double y, Size size) {
    constexpr int kSamples = 5;
    const SamplePlane plane = picture.plane(index);
    double sum = 0;
    for (int sample = 0; sample < kSamples * kSamples; ++sample) {
        const auto place = [&](double centre, int step, int from, int to) {
            return std::clamp(static_cast<int>((centre + 0.5 + 1.5 * (step - 2)) * to / from), 0, to - 1);
        };
        sum += plane.get(place(x, sample % kSamples, size.width, plane.width),
                         place(y, sample / kSamples, size.height, plane.height));
    }
    return sum / (kSamples * kSamples);
}

// 0 up to `threshold`, 1 from twice that, so that nothing jumps in between.
double fade_in(double amount, double threshold) { return std::clamp(amount / threshold - 1, 0.0, 1.0); }

// One row of one plane. Down the columns first, in stretches that lie between the same two rows; then along
// the row.
class RowAligner {
public:
    RowAligner(const SamplePlane& from, const Alignment& alignment, double pixel_shape)
        : from_(from),
          alignment_(alignment),
          rise_(alignment.roll * pixel_shape),
          shear_(-alignment.roll / pixel_shape),
          rows_(from.size(), static_cast<int>(std::abs(rise_) * from.width) + 8),
          lifted_(from.width),
          sheared_(from.width) {}

    const float* row(int y) {
        const double down = y - (from_.height - 1) / 2.0;
        const double at_left =
            y + alignment_.lift * from_.height + alignment_.zoom * down - rise_ * (from_.width - 1) / 2;
        const auto load = [&](int row, float* to) { load_row(from_, row, to); };
        for (int x = 0; x < from_.width;) {
            const double start = at_left + rise_ * x;
            const int above = static_cast<int>(std::floor(start));
            const double room =
                rise_ == 0 ? from_.width : (rise_ > 0 ? above + 1 - start : above - start) / rise_;
            const int count = static_cast<int>(std::min(room + 1, 1.0 * from_.width - x));
            interpolate_slanted({rows_.get(above - 1, load) + x, rows_.get(above, load) + x,
                                 rows_.get(above + 1, load) + x, rows_.get(above + 2, load) + x},
                                static_cast<float>(start - above), static_cast<float>(rise_), count,
                                lifted_.data() + x);
            x += count;
        }
        const double shift = shear_ * down;
        const int whole = static_cast<int>(std::floor(shift));
        extend_row(lifted_.data(), from_.width);
        const int begin = std::clamp(-whole - 1, 0, from_.width - 1);
        const int end = std::clamp(from_.width - whole + 1, begin + 1, from_.width);
        const float* source = lifted_.data() + std::clamp(begin + whole, -1, from_.width);
        interpolate_slanted({source - 1, source, source + 1, source + 2}, static_cast<float>(shift - whole),
                            0, end - begin, sheared_.data() + begin);
        std::fill_n(sheared_.data(), begin, lifted_[0]);
        std::fill_n(sheared_.data() + end, from_.width - end, lifted_[from_.width - 1]);
        return sheared_.data();
    }

private:
    SamplePlane from_;
    const Alignment& alignment_;
    double rise_;
    double shear_;
    RowCache<float> rows_;
    Row<float> lifted_, sheared_;
};

}  // namespace

bool Alignment::recolours() const {
    return std::any_of(colours.begin(), colours.end(),
                       [](const Line& line) { return line.scale != 1 || line.offset != 0; });
}

Alignment fit_geometry(std::vector<Landmark>& landmarks, Size size) {
    constexpr int kTrials = 100;
    if (landmarks.size() < kMinLandmarks) return {};
    const auto terms = [&](const Landmark& mark) {
        return std::array{1.0 * size.height, mark.x + mark.dx - (size.width - 1) / 2.0,
                          mark.y - (size.height - 1) / 2.0};
    };
    const auto error = [&](const Alignment& alignment, const Landmark& mark) {
        const std::array<double, 3> at = terms(mark);
        return std::abs(alignment.lift * at[0] + alignment.roll * at[1] + alignment.zoom * at[2] - mark.dy);
    };
    const auto median_error = [&](const Alignment& alignment) {
        std::vector<double> errors(landmarks.size());
        std::transform(landmarks.begin(), landmarks.end(), errors.begin(),
                       [&](const Landmark& mark) { return error(alignment, mark); });
        return quantile(errors, 0.5);
    };
    // The line through two landmarks with the least median error is a start that wrong ones cannot spoil.
    Alignment best;
    double least = median_error(best);
    for (uint32_t trial = 0; trial < kTrials; ++trial) {
        const Landmark& first = landmarks[scramble(2 * trial + 1) % landmarks.size()];
        const Landmark& second = landmarks[scramble(2 * trial + 2) % landmarks.size()];
        const double apart = terms(second)[1] - terms(first)[1];
        const double roll = std::abs(apart) > size.width / 8.0 ? (second.dy - first.dy) / apart : 0;
        const Alignment candidate{(first.dy - roll * terms(first)[1]) / size.height, roll};
        if (const double median = median_error(candidate); median < least && std::abs(roll) < kMaxRoll) {
            least = median;
            best = candidate;
        }
    }
    for (int round = 0; round < 3; ++round) {
        LeastSquares fit(3);
        const double limit = std::min(3 * median_error(best), 2.0) + 0.1;
        for (const Landmark& mark : landmarks)
            fit.add(terms(mark), mark.dy, error(best, mark) < limit ? 1 : 0);
        // Landmarks in one corner cannot tell roll and zoom from lift; these pull the two towards 0.
        fit.add(std::array{0.0, 0.1 * size.width, 0.0}, 0);
        fit.add(std::array{0.0, 0.0, 0.5 * size.height}, 0);
        const std::vector<double> found = fit.solve().coefficients;
        best = {found[0], std::clamp(found[1], -kMaxRoll, kMaxRoll),
                std::clamp(found[2], -kMaxRoll, kMaxRoll)};
    }
    const size_t before = landmarks.size();
    std::erase_if(landmarks, [&](const Landmark& mark) { return error(best, mark) > 0.75; });
    if (3 * landmarks.size() < before) landmarks.clear();
    return landmarks.size() < kMinLandmarks ? Alignment{} : best;
}

std::array<Line, 3> fit_colours(std::span<const Landmark> landmarks, Size size, const Picture& reference,
                                const Picture& view) {
    std::array<Line, 3> lines{};
    for (int plane = 0; plane < view.format.colour_planes() && landmarks.size() >= kMinLandmarks; ++plane) {
        std::vector<std::array<double, 2>> pairs;
        for (const Landmark& mark : landmarks) {
            pairs.push_back({mean_around(view, plane, mark.x + mark.dx, mark.y + mark.dy, size),
                             mean_around(reference, plane, mark.x, mark.y, size)});
        }
        lines[plane] = match_scale(pairs);
    }
    return lines;
}

Alignment SteadyAlignment::next(const Alignment& measured, const Picture& view) {
    constexpr double kNegligiblePixels = 0.3;
    constexpr double kNegligibleLevels = 3;
    if (recent_.size() == kMemoryFrames) recent_.pop_front();
    recent_.push_back(measured);
    const auto mean = [&](const auto& field) {
        double sum = 0;
        for (const Alignment& alignment : recent_) sum += field(alignment);
        return sum / static_cast<double>(recent_.size());
    };
    Alignment result{mean(std::mem_fn(&Alignment::lift)), mean(std::mem_fn(&Alignment::roll)),
                     mean(std::mem_fn(&Alignment::zoom))};
    const Size size = view.size;
    const double pixels = std::abs(result.lift) * size.height +
                          (std::abs(result.roll) * size.width + std::abs(result.zoom) * size.height) / 2;
    for (double* field : {&result.lift, &result.roll, &result.zoom})
        *field *= fade_in(pixels, kNegligiblePixels * std::max(size.width / 1000.0, 1.0));

    double levels = 0;
    for (int plane = 0; plane < view.format.colour_planes(); ++plane) {
        const Line line{mean([&](const Alignment& a) { return a.colours[plane].scale; }),
                        mean([&](const Alignment& a) { return a.colours[plane].offset; })};
        const double reach = view.format.is_chroma(plane) ? 0.06 : 0.2;
        for (const double share : {0.5 - reach, 0.5 + reach}) {
            levels = std::max(
                levels,
                std::abs(line(share * view.format.max_value()) / view.format.max_value() - share) * 255);
        }
        result.colours[plane] = line;
    }
    const double share = fade_in(levels, kNegligibleLevels);
    for (Line& line : result.colours) line = {1 + (line.scale - 1) * share, line.offset * share};
    return result;
}

void apply_alignment(const Picture& from, const Alignment& alignment, const Picture& to, Executor& executor) {
    if (!alignment.moves() && !alignment.recolours()) return copy_picture(from, to);
    for (int index = 0; index < from.format.planes(); ++index) {
        const SamplePlane plane = from.plane(index);
        const Line colour = index < from.format.colour_planes() ? alignment.colours[index] : Line{};
        executor.for_sweeps(plane.height, [&](Sweep& sweep) {
            RowAligner aligner(plane, alignment,
                               1 << (from.format.shift_x(index) - from.format.shift_y(index)));
            const Row<float> result(plane.width);
            while (const std::optional<int> y = sweep.next()) {
                std::fill_n(result.data(), plane.width, static_cast<float>(colour.offset));
                add_scaled_row(aligner.row(*y), static_cast<float>(colour.scale), plane.width, result.data());
                store_row(result.data(), to.plane(index), *y);
            }
        });
    }
}

}  // namespace ff3d
