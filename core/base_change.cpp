#include "core/base_change.h"

#include <cmath>
#include <vector>

#include "core/least_squares.h"

namespace ff3d {
namespace {

constexpr int kSide = Thumbnail::kSide;
constexpr double kLevel = 1.0 / 255;

using Colours = std::vector<Colour>;

Colours colours(const Thumbnail& thumbnail, const PictureFormat& meaning) {
    const ColourTransform to_rgb = samples_to_rgb(meaning);
    Colours result(Thumbnail::kCells);
    for (int cell = 0; cell < Thumbnail::kCells; ++cell) result[cell] = to_rgb(thumbnail.samples(cell));
    return result;
}

double brightness(const Colour& rgb, const PictureFormat& format) {
    return rgb_to_samples({.model = ColourModel::kGray, .full_range = true, .matrix = format.matrix})(
               rgb)[0] *
           kLevel;
}

// The RMS difference in luma or in either chroma, over blocks so large that resizing does not show.
double colour_distance(const Colours& before, const Colours& after) {
    constexpr int kBlock = 16;
    constexpr int kBlocks = kSide / kBlock;
    const ColourTransform to_yuv = rgb_to_samples({.full_range = true});
    double worst = 0;
    for (int channel = 0; channel < 3; ++channel) {
        std::array<double, size_t{kBlocks} * kBlocks> blocks{};
        for (int cell = 0; cell < Thumbnail::kCells; ++cell) {
            blocks[cell / kSide / kBlock * kBlocks + cell % kSide / kBlock] +=
                (to_yuv(after[cell])[channel] - to_yuv(before[cell])[channel]) * kLevel;
        }
        double squares = 0;
        for (const double sum : blocks) squares += sum * sum;
        worst = std::max(worst, std::sqrt(squares / blocks.size()) / (kBlock * kBlock));
    }
    return worst;
}

// How far a resize may displace the picture, as shares of its width and height.
struct Drift {
    double columns;
    double rows;

    // Most of a pixel; but libswscale's fast_bilinear drifts by two across the width.
    Drift(Size before, Size after)
        : columns((before.width == after.width ? 0.7 : 2.2) / std::min(before.width, after.width)),
          rows(0.7 / std::min(before.height, after.height)) {}
};

// Explains the new brightness by the old picture: first by a change of tone and sharpness, then by a
// small affine motion as well.
class BrightnessRegression {
public:
    static constexpr int kToneTerms = 9;
    static constexpr int kMotionTerms = 6;
    static constexpr int kObservations = (kSide - 2) * (kSide - 2);

    BrightnessRegression(const Colours& before, const Colours& after, bool mirror_x, bool mirror_y) {
        const auto grey = [](const Colour& rgb) { return 0.299 * rgb[0] + 0.587 * rgb[1] + 0.114 * rgb[2]; };
        const auto old_at = [&](int x, int y) {
            return before[(mirror_y ? kSide - 1 - y : y) * kSide + (mirror_x ? kSide - 1 - x : x)];
        };
        const auto new_grey = [&](int x, int y) { return grey(after[y * kSide + x]); };
        for (int y = 1; y < kSide - 1; ++y) {
            for (int x = 1; x < kSide - 1; ++x) {
                const Colour rgb = old_at(x, y);
                const double tone = grey(rgb) - 0.5;
                const double curve_x = grey(old_at(x - 1, y)) + grey(old_at(x + 1, y)) - 2 * grey(rgb);
                const double curve_y = grey(old_at(x, y - 1)) + grey(old_at(x, y + 1)) - 2 * grey(rgb);
                const double slope_x = (new_grey(x + 1, y) - new_grey(x - 1, y)) / 2;
                const double slope_y = (new_grey(x, y + 1) - new_grey(x, y - 1)) / 2;
                const double u = 2.0 * x / (kSide - 1) - 1;
                const double v = 2.0 * y / (kSide - 1) - 1;
                const std::array<double, kToneTerms + kMotionTerms> terms{1,
                                                                          rgb[0],
                                                                          rgb[1],
                                                                          rgb[2],
                                                                          tone * tone,
                                                                          tone * tone * tone,
                                                                          tone * tone * tone * tone,
                                                                          curve_x,
                                                                          curve_y,
                                                                          slope_x,
                                                                          slope_x * u,
                                                                          slope_x * v,
                                                                          slope_y,
                                                                          slope_y * u,
                                                                          slope_y * v};
                fit_.add(terms, new_grey(x, y));
                const double detail = slope_x * slope_x + slope_y * slope_y;
                old_detail_ += std::pow(grey(old_at(x + 1, y)) - grey(old_at(x - 1, y)), 2) / 4 +
                               std::pow(grey(old_at(x, y + 1)) - grey(old_at(x, y - 1)), 2) / 4;
                across_.add(u, detail);
                down_.add(v, detail);
            }
        }
    }

    double variance() const { return fit_.solve(1).squared_error / kObservations; }
    double unexplained() const { return fit_.solve(kToneTerms).squared_error / kObservations; }

    // Whether the picture moved further than allowed somewhere, clearly beyond what noise would fit.
    bool moved(Drift allowed) const {
        constexpr double kMinShareExplained = 0.06;
        // Detail that was not there before, such as a scaler's dither on a flat picture, is no motion.
        if (old_detail_ < across_.total / 4) return false;
        const LeastSquares::Fit with_motion = fit_.solve();
        if (with_motion.squared_error / kObservations >= (1 - kMinShareExplained) * unexplained())
            return false;
        const auto at_corner = [&](int first) {
            const double* motion = &with_motion.coefficients[first];
            return (std::abs(motion[0] + motion[1] * across_.mean() + motion[2] * down_.mean()) +
                    std::abs(motion[1]) * across_.reach() + std::abs(motion[2]) * down_.reach()) /
                   kSide;
        };
        return at_corner(kToneTerms) > allowed.columns || at_corner(kToneTerms + 3) > allowed.rows;
    }

private:
    // Where the picture has detail, from -1 to 1. The fit says nothing of motion elsewhere.
    struct Extent {
        double total = 1e-30, sum = 0, squares = 0;

        void add(double place, double weight) {
            total += weight;
            sum += weight * place;
            squares += weight * place * place;
        }
        double mean() const { return sum / total; }
        double reach() const {
            return std::sqrt(std::clamp(3 * (squares / total - mean() * mean()), 0.0, 1.0));
        }
    };

    LeastSquares fit_{kToneTerms + kMotionTerms};
    Extent across_, down_;
    double old_detail_ = 0;
};

// A title or a bar may cover much, but leaves most of the picture's detail exactly where it was.
bool mostly_untouched(const Thumbnail& before, const Thumbnail& after) {
    constexpr int kDetail = 4 << 8;
    int detailed = 0;
    int untouched = 0;
    for (int cell = kSide; cell < Thumbnail::kCells; ++cell) {
        const int mean = before.means[cell];
        if (std::abs(mean - before.means[cell - 1]) < kDetail ||
            std::abs(mean - before.means[cell - kSide]) < kDetail)
            continue;
        ++detailed;
        untouched += mean == after.means[cell] ? 1 : 0;
    }
    return detailed >= 50 && 3 * untouched > 2 * detailed;
}

bool geometry_changed(const Colours& before, const Colours& after, Drift allowed) {
    // A title or a logo leaves less than this share unexplained; another framing leaves more.
    constexpr double kMaxShareUnexplained = 0.4;
    const BrightnessRegression in_place(before, after, false, false);
    const double unexplained = in_place.unexplained();
    const auto exceeds = [&](double levels) { return std::sqrt(unexplained) > levels * kLevel; };
    if (exceeds(1.5) && unexplained > kMaxShareUnexplained * in_place.variance()) return true;
    if (exceeds(0.02) && in_place.moved(allowed)) return true;
    // A nearly symmetric picture explains its own mirror image, but not as well as the mirror does.
    const auto mirrored = [&](bool x, bool y) {
        return BrightnessRegression(before, after, x, y).unexplained() < unexplained / 4;
    };
    return exceeds(0.5) && (mirrored(true, false) || mirrored(false, true) || mirrored(true, true));
}

}  // namespace

BaseChange classify_change(const Thumbnail& before, const Thumbnail& after) {
    // What rounding and clipping add in a resize, or in FFmpeg's faster conversions there and back.
    constexpr double kTolerance = 2.5 * kLevel;
    const bool same_storage = before.format.same_storage(after.format);
    if (same_storage && before.means == after.means) return BaseChange::kNone;

    Colours old_colours = colours(before, before.format);
    const Colours new_colours = colours(after, after.format);
    if (!mostly_untouched(before, after) &&
        geometry_changed(old_colours, new_colours, {before.picture_size, after.picture_size}))
        return BaseChange::kGeometry;

    if (after.format.model == ColourModel::kGray) {
        for (Colour& rgb : old_colours) rgb.fill(brightness(rgb, before.format));
    }
    const double converted = colour_distance(old_colours, new_colours);
    if (same_storage) {
        const double retagged = colour_distance(colours(before, after.format), new_colours);
        if (retagged <= std::min(converted, kTolerance)) return BaseChange::kNone;
    }
    return converted <= kTolerance ? BaseChange::kConverted : BaseChange::kColour;
}

}  // namespace ff3d
