#include "formats/mvd/bands.h"

#include <cmath>
#include <numbers>
#include <vector>

#include "core/limits.h"
#include "core/rows.h"
#include "formats/mvd/track_samples.h"

namespace ff3d::mvd {
namespace {

constexpr int kMacroblock = 16;
constexpr int kMaxMacroblocks = 139264;
constexpr int kMaxGroup = 16;
constexpr int kBandBits = 10;
// With weights of this precision, every sum on the way back is exact in a float.
constexpr float kWeightOne = 512;

float weight_of(int band, int view, int count) {
    const double cosine = std::cos(std::numbers::pi * band * (view + 0.5) / count);
    return band == 0 ? 1
                     : static_cast<float>(std::round(kWeightOne * std::numbers::sqrt2 * cosine) / kWeightOne);
}

// Makes a row of each output from the same row of as many inputs.
class Mixer {
public:
    enum class Way { kToBands, kToViews };

    Mixer(Way way, int count, int view_bits, int width)
        : count_(count), width_(width), inputs_({width, count}), output_(width) {
        const auto step = static_cast<float>(1 << (kBandBits - view_bits));
        const float band_middle = 1 << (kBandBits - 1), view_middle = band_middle / step;
        const bool to_bands = way == Way::kToBands;
        for (int output = 0; output < count; ++output) {
            float& offset = offsets_.emplace_back(to_bands ? band_middle : view_middle);
            for (int input = 0; input < count; ++input) {
                weights_.push_back(to_bands
                                       ? weight_of(output, input, count) * step / static_cast<float>(count)
                                       : weight_of(input, output, count) / step);
                offset -= weights_.back() * (to_bands ? view_middle : band_middle);
            }
        }
    }

    float* input(int index) const { return inputs_.plane().row(index); }

    const float* output(int index) const {
        std::fill_n(output_.data(), width_, offsets_[index]);
        for (int from = 0; from < count_; ++from)
            add_scaled_row(input(from), weights_[index * count_ + from], width_, output_.data());
        return output_.data();
    }

private:
    int count_;
    int width_;
    std::vector<float> weights_, offsets_;
    PlaneBuffer<float> inputs_;
    Row<float> output_;
};

void mix(Mixer::Way way, const BandLayout& layout, std::span<const Picture> views, const Picture& bands,
         Executor& executor) {
    const PictureFormat& format = views[0].format;
    for (int plane = 0; plane < format.planes(); ++plane) {
        const Size size = views[0].plane(plane).size();
        executor.for_bands(size.height, [&](int begin, int end) {
            for (int group = 0; group < layout.groups(); ++group) {
                const int first = layout.first_of(group), count = layout.count_of(group);
                std::vector<SamplePlane> from, to;
                for (int index = 0; index < count; ++index) {
                    from.push_back(views[first + index].plane(plane));
                    to.push_back(bands.crop(layout.tile(group, index))
                                     .plane(plane)
                                     .crop({0, 0, size.width, size.height}));
                }
                if (way == Mixer::Way::kToViews) std::swap(from, to);
                const Mixer mixer(way, count, format.bits, size.width);
                for (int y = begin; y < end; ++y) {
                    for (int index = 0; index < count; ++index) load_row(from[index], y, mixer.input(index));
                    for (int index = 0; index < count; ++index) store_row(mixer.output(index), to[index], y);
                }
            }
        });
    }
}

// In the manner of a rate-distortion function: detail costs its logarithm, and nothing below the error
// allowed.
double row_cost(const float* row, int width, double allowed_error) {
    double cost = 0;
    for (int begin = 1; begin + kMacroblock <= width; begin += kMacroblock) {
        double energy = 0;
        for (int x = begin; x < begin + kMacroblock; ++x)
            energy += (row[x] - row[x - 1]) * (row[x] - row[x - 1]);
        cost += std::log1p(energy / (kMacroblock * allowed_error * allowed_error));
    }
    return cost;
}

}  // namespace

BandLayout::BandLayout(const SceneInfo& scene)
    : views_(scene.view_count() - 1),
      tile_{round_up(scene.size.width, kMacroblock), round_up(scene.size.height, kMacroblock)},
      groups_(ceil_div(views_, std::min(kMaxGroup, kMaxSide / tile_.height))) {}

bool BandLayout::fits() const {
    return size().width <= kMaxSide && size().area() <= int64_t{kMaxMacroblocks} * kMacroblock * kMacroblock;
}

PictureFormat band_format(PictureFormat views) {
    views.bits = kBandBits;
    return views;
}

void views_to_bands(const BandLayout& layout, std::span<const Picture> views, const Picture& bands,
                    Executor& executor) {
    mix(Mixer::Way::kToBands, layout, views, bands, executor);
    executor.run(layout.groups() * layout.rows(), [&](int job) {
        const int group = job / layout.rows(), band = job % layout.rows();
        const Picture tile = bands.crop(layout.tile(group, band));
        if (band < layout.count_of(group)) {
            pad_picture(tile, views[0].size);
        } else {
            fill_black(tile);
        }
    });
}

void bands_to_views(const BandLayout& layout, const Picture& bands, std::span<const Picture> views,
                    Executor& executor) {
    mix(Mixer::Way::kToViews, layout, views, bands, executor);
}

double band_cost(const Scene& scene) {
    constexpr int kRowStep = 8;
    const BandLayout layout(scene.info);
    const Size size = scene.info.size;
    const double allowed_error = scene.info.format.max_value() / 100.0;
    double in_views = 0, in_bands = 0;
    for (int group = 0; group < layout.groups(); ++group) {
        const int first = layout.first_of(group), count = layout.count_of(group);
        const Mixer mixer(Mixer::Way::kToBands, count, kBandBits, size.width);
        for (int y = 0; y < size.height; y += kRowStep) {
            for (int index = 0; index < count; ++index) {
                const int view = first + index + (first + index >= scene.info.base ? 1 : 0);
                load_row(scene.textures[view].plane(0), y, mixer.input(index));
                in_views += row_cost(mixer.input(index), size.width, allowed_error);
            }
            for (int index = 0; index < count; ++index)
                in_bands += row_cost(mixer.output(index), size.width, allowed_error / std::sqrt(count));
        }
    }
    return in_views > 0 ? in_bands / in_views : 1;
}

}  // namespace ff3d::mvd
