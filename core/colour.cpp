#include "core/colour.h"

namespace ff3d {
namespace {

Colour luma_weights(int matrix) {
    const auto from_red_and_blue = [](double red, double blue) { return Colour{red, 1 - red - blue, blue}; };
    switch (matrix) {
        case 1: return from_red_and_blue(0.2126, 0.0722);  // BT.709
        case 4: return from_red_and_blue(0.30, 0.11);      // FCC
        case 7: return from_red_and_blue(0.212, 0.087);    // SMPTE 240M
        case 9:
        case 10: return from_red_and_blue(0.2627, 0.0593);  // BT.2020
        default: return from_red_and_blue(0.299, 0.114);
    }
}

ColourTransform inverse(const ColourTransform& transform) {
    const auto& m = transform.matrix;
    const auto cofactor = [&](int row, int column) {
        const int r1 = (row + 1) % 3, r2 = (row + 2) % 3, c1 = (column + 1) % 3, c2 = (column + 2) % 3;
        return m[r1][c1] * m[r2][c2] - m[r1][c2] * m[r2][c1];
    };
    const double determinant = m[0][0] * cofactor(0, 0) + m[0][1] * cofactor(0, 1) + m[0][2] * cofactor(0, 2);
    ColourTransform result;
    for (int row = 0; row < 3; ++row) {
        for (int column = 0; column < 3; ++column)
            result.matrix[column][row] = cofactor(row, column) / determinant;
    }
    result.offset = result({-transform.offset[0], -transform.offset[1], -transform.offset[2]});
    return result;
}

}  // namespace

Colour ColourTransform::operator()(const Colour& colour) const {
    Colour result = offset;
    for (int row = 0; row < 3; ++row) {
        for (int column = 0; column < 3; ++column) result[row] += matrix[row][column] * colour[column];
    }
    return result;
}

ColourTransform ColourTransform::after(const ColourTransform& first) const {
    ColourTransform result;
    for (int row = 0; row < 3; ++row) {
        for (int column = 0; column < 3; ++column) {
            for (int k = 0; k < 3; ++k)
                result.matrix[row][column] += matrix[row][k] * first.matrix[k][column];
        }
    }
    result.offset = (*this)(first.offset);
    return result;
}

ColourTransform rgb_to_samples(const PictureFormat& format) {
    const double peak = format.max_value();
    if (format.model == ColourModel::kRgb) return {{{{0, peak, 0}, {0, 0, peak}, {peak, 0, 0}}}, {}};

    const double unit = 1 << (format.bits - 8);
    const double luma_span = format.full_range ? peak : 219 * unit;
    const double chroma_span = format.full_range ? peak : 224 * unit;
    const Colour weights = luma_weights(format.matrix);
    ColourTransform transform;
    for (int channel = 0; channel < 3; ++channel) {
        const double weight = weights[channel];
        transform.matrix[0][channel] = luma_span * weight;
        transform.matrix[1][channel] =
            chroma_span * ((channel == 2 ? 1 : 0) - weight) / (2 * (1 - weights[2]));
        transform.matrix[2][channel] =
            chroma_span * ((channel == 0 ? 1 : 0) - weight) / (2 * (1 - weights[0]));
    }
    transform.offset = {format.full_range ? 0 : 16 * unit, 128 * unit, 128 * unit};
    return transform;
}

ColourTransform samples_to_rgb(const PictureFormat& format) {
    ColourTransform transform = inverse(rgb_to_samples(format));
    if (format.model == ColourModel::kGray) {
        const double neutral = 128 << (format.bits - 8);
        transform.offset = transform({0, neutral, neutral});
        for (Colour& row : transform.matrix) row[1] = row[2] = 0;
    }
    return transform;
}

double srgb_to_light(double coded) {
    return coded <= 0.04045 ? coded / 12.92 : std::pow((coded + 0.055) / 1.055, 2.4);
}

double light_to_srgb(double light) {
    return light <= 0.0031308 ? light * 12.92 : 1.055 * std::pow(light, 1 / 2.4) - 0.055;
}

}  // namespace ff3d
