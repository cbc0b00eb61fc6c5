#include "filters/depth/mono/network_picture.h"

#include "core/colour.h"
#include "core/convert.h"
#include "core/rows.h"

namespace ff3d {
namespace {

constexpr int kLinear = 8, kPq = 16, kHlg = 18;
constexpr int kBt2020 = 9;
constexpr double kDisplayGamma = 2.4;
// The white of a sheet of paper, by ITU-R BT.2408.
constexpr double kReferenceNits = 203;
constexpr PictureFormat kRgb{
    .model = ColourModel::kRgb, .bits = 12, .full_range = true, .matrix = kMatrixRgb};

// Display light, in which the reference white is 1. The curves are those of ITU-R BT.2100.
double light_of(double coded, int transfer) {
    if (transfer == kPq) {
        const double root = std::pow(coded, 1 / 78.84375);
        return 10000 / kReferenceNits *
               std::pow(std::max(root - 0.8359375, 0.0) / (18.8515625 - 18.6875 * root), 1 / 0.1593017578125);
    }
    if (transfer == kHlg) {
        const double scene = coded <= 0.5 ? coded * coded / 3
                                          : (std::exp((coded - 0.55991073) / 0.17883277) + 0.28466892) / 12;
        return 1000 / kReferenceNits * std::pow(scene, 1.2);
    }
    return transfer == kLinear ? coded : std::pow(coded, kDisplayGamma);
}

// Leaves shadows and middle tones as they are, and bends highlights towards white.
double tone_mapped(double light) {
    constexpr double kKnee = 0.6;
    return light <= kKnee ? light : kKnee + (1 - kKnee) * (light - kKnee) / (light + 1 - 2 * kKnee);
}

void map_to_ordinary(FloatImage& image, ColourTags tags) {
    using Matrix = std::array<std::array<float, 3>, 3>;
    constexpr Matrix kSame{{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};
    constexpr Matrix kFromBt2020{
        {{1.6605F, -0.5876F, -0.0728F}, {-0.1246F, 1.1329F, -0.0083F}, {-0.0182F, -0.1006F, 1.1187F}}};
    const Matrix& matrix = tags.primaries == kBt2020 ? kFromBt2020 : kSame;
    // The second table goes by the square root of light, which keeps the shadows apart, up to this.
    constexpr float kBrightestRoot = 4;
    const bool is_hdr = tags.transfer == kPq || tags.transfer == kHlg;
    const auto peak = static_cast<float>(kRgb.max_value());
    std::vector<float> to_light, to_coded;
    for (int code = 0; code <= kRgb.max_value(); ++code) {
        const double share = 1.0 * code / peak, light = std::pow(share * kBrightestRoot, 2);
        to_light.push_back(static_cast<float>(light_of(share, tags.transfer)));
        to_coded.push_back(static_cast<float>(
            std::pow(is_hdr ? tone_mapped(light) : std::min(light, 1.0), 1 / kDisplayGamma)));
    }
    const int64_t area = image.size.area();
    for (int64_t index = 0; index < area; ++index) {
        std::array<float, 3> light{};
        for (int channel = 0; channel < 3; ++channel)
            light[channel] = to_light[round_clamped(image.samples[channel * area + index] * peak, peak)];
        for (int channel = 0; channel < 3; ++channel) {
            const float mixed =
                matrix[channel][0] * light[0] + matrix[channel][1] * light[1] + matrix[channel][2] * light[2];
            image.samples[channel * area + index] =
                to_coded[round_clamped(std::sqrt(std::max(mixed, 0.0F)) * peak / kBrightestRoot, peak)];
        }
    }
}

}  // namespace

FloatImage network_picture(const Guide& guide, ColourTags tags, Size size) {
    Picture source = guide.picture();
    source.format.matrix = tags.matrix;
    const PictureBuffer rgb(kRgb, size);
    Executor serial;
    convert_picture(source, rgb.picture(), serial);
    FloatImage image{size, std::vector<float>(3 * size.area())};
    float* row = image.samples.data();
    // The picture's planes are G, B, R.
    for (const int plane : {2, 0, 1}) {
        for (int y = 0; y < size.height; ++y, row += size.width) load_row(rgb.picture().plane(plane), y, row);
    }
    for (float& sample : image.samples) sample *= 1.0F / static_cast<float>(kRgb.max_value());
    if (tags.transfer == kPq || tags.transfer == kHlg || tags.transfer == kLinear ||
        tags.primaries == kBt2020)
        map_to_ordinary(image, tags);
    return image;
}

}  // namespace ff3d
