#include "filters/depth/import/colour_map.h"

#include <atomic>
#include <new>

#include "core/statistics.h"

namespace ff3d {
namespace {

PictureFormat at_8_bits(PictureFormat format) {
    format.bits = 8;
    return format;
}

// Means of small blocks on a grid, so that noise cancels.
std::vector<Colour> sample_colours(const Picture& picture) {
    constexpr int kGrid = 24, kBlock = 4;
    const PictureFormat& format = picture.format;
    const Size block{picture.size.width >= kGrid * kBlock ? kBlock : 1,
                     picture.size.height >= kGrid * kBlock ? kBlock : 1};
    std::vector<Colour> colours;
    for (int cell = 0; cell < kGrid * kGrid; ++cell) {
        const int left = (picture.size.width - block.width) * (cell % kGrid) / (kGrid - 1);
        const int top = (picture.size.height - block.height) * (cell / kGrid) / (kGrid - 1);
        Colour& sum = colours.emplace_back();
        for (int plane = 0; plane < 3; ++plane) {
            for (int index = 0; index < block.area(); ++index)
                sum[plane] += picture.plane(plane).get((left + index % block.width) >> format.shift_x(plane),
                                                       (top + index / block.width) >> format.shift_y(plane));
            sum[plane] /= static_cast<double>(block.area() << (format.bits - 8));
        }
    }
    return colours;
}

// The mean of all but the worst tenth, which may lie on edges or on a caption.
double trimmed_mean(std::vector<double> values) {
    const double limit = quantile(values, 0.9);
    double sum = 0;
    for (const double value : values) sum += std::min(value, limit);
    return sum / static_cast<double>(values.size());
}

}  // namespace

ColourMapDecoder::ColourMapDecoder(const ColourMap& map, const PictureFormat& format) : name_(map.name) {
    // Subsampled chroma is wrong along every edge, so there it only tells apart what luma cannot.
    const float chroma = format.subsampled() ? 0.4F : 1;
    weights_ = {1, chroma, chroma};
    const ColourTransform to_samples = rgb_to_samples(at_8_bits(format));
    for (int step = 0; step < kSteps; ++step) {
        const double place = step * static_cast<double>(map.colours.size() - 1) / (kSteps - 1);
        const size_t first = std::min(static_cast<size_t>(place), map.colours.size() - 2);
        Colour rgb;
        for (int channel = 0; channel < 3; ++channel) {
            const auto level = [&](size_t index) {
                return (map.colours[index] >> (16 - 8 * channel) & 255) / 255.0;
            };
            rgb[channel] = std::lerp(level(first), level(first + 1), place - static_cast<double>(first));
        }
        for (int plane = 0; plane < 3; ++plane)
            curve_[plane][step] = weights_[plane] * static_cast<float>(to_samples(rgb)[plane]);
    }
}

ColourMapDecoder::Match ColourMapDecoder::match(const Colour& samples) const {
    std::array<float, kSteps> squares{};
    for (int plane = 0; plane < 3; ++plane) {
        const float value = weights_[plane] * static_cast<float>(samples[plane]);
        for (int step = 0; step < kSteps; ++step)
            squares[step] += (curve_[plane][step] - value) * (curve_[plane][step] - value);
    }
    const auto nearest = std::ranges::min_element(squares) - squares.begin();
    return {static_cast<uint16_t>(nearest * kMaxCode / (kSteps - 1)), std::sqrt(squares[nearest])};
}

void ColourMapDecoder::decode(const Picture& picture, const DepthPlane& to, Executor& executor) {
    // Only the pages near the curve are ever touched.
    if (!known_) known_.reset(static_cast<uint16_t*>(std::calloc(size_t{1} << 24, sizeof(uint16_t))));
    if (!known_) throw std::bad_alloc();
    const int down = picture.format.bits - 8, shift_x = picture.format.chroma_shift_x,
              shift_y = picture.format.chroma_shift_y;
    executor.for_bands(to.height, [&](int begin, int end) {
        picture.plane(0).visit([&, known = known_.get(), width = to.width]<class T>(Plane<T> first) {
            for (int y = begin; y < end; ++y) {
                const T *a = first.row(y), *b = picture.plane(1).as<T>().row(y >> shift_y),
                        *c = picture.plane(2).as<T>().row(y >> shift_y);
                uint16_t* out = to.row(y);
                for (int x = 0; x < width; ++x) {
                    const uint32_t colour = (b[x >> shift_x] >> down & 255) << 16 |
                                            (c[x >> shift_x] >> down & 255) << 8 | (a[x] >> down & 255);
                    // Threads that meet here write the same value.
                    const std::atomic_ref entry(known[colour]);
                    uint16_t step = entry.load(std::memory_order_relaxed);
                    if (step == 0) {
                        step = 1 +
                               (match({1.0 * (colour & 255), 1.0 * (colour >> 16), 1.0 * (colour >> 8 & 255)})
                                    .code >>
                                8);
                        entry.store(step, std::memory_order_relaxed);
                    }
                    out[x] = (step - 1) * (kMaxCode / (kSteps - 1));
                }
            }
        });
    });
}

Recognition recognise_colour_map(const Picture& picture, std::string_view name) {
    // In 8-bit levels: the chroma that grey may have, and how far a lossy copy strays from its map.
    constexpr double kMostChromaOfGrey = 7, kMostDistance = 9;
    constexpr int kBt709 = 1;
    if (picture.format.model == ColourModel::kGray) return {DepthLook::kGrey};
    const std::vector<Colour> colours = sample_colours(picture);
    const ColourTransform to_yuv =
        rgb_to_samples({.full_range = true}).after(samples_to_rgb(at_8_bits(picture.format)));
    std::vector<double> values;
    for (const Colour& colour : colours)
        values.push_back(std::hypot(to_yuv(colour)[1] - 128, to_yuv(colour)[2] - 128));
    const double chroma = trimmed_mean(values);
    if (name.empty() && chroma < kMostChromaOfGrey) return {DepthLook::kGrey};

    std::vector formats{picture.format};
    if (picture.format.matrix == kMatrixUnspecified) formats.emplace_back(picture.format).matrix = kBt709;
    Recognition best{DepthLook::kPicture};
    const double weight = picture.format.subsampled() ? 0.5 : 1;
    double least = name.empty() ? weight * std::min(kMostDistance, chroma / 4) : HUGE_VAL;
    for (const ColourMap& map : colour_maps()) {
        for (const PictureFormat& format : formats) {
            if (!name.empty() && name != map.name) continue;
            ColourMapDecoder decoder(map, format);
            std::ranges::transform(colours, values.begin(),
                                   [&](const Colour& colour) { return decoder.match(colour).distance; });
            // Of two that fit alike, the first stays.
            if (const double distance = trimmed_mean(values); distance < least - 1e-3) {
                least = distance;
                best = {DepthLook::kColourMap, std::move(decoder)};
            }
        }
    }
    return best;
}

}  // namespace ff3d
