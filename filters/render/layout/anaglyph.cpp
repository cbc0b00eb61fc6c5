#include "filters/render/layout/anaglyph.h"

#include <vector>

#include "core/colour.h"
#include "core/rows.h"

namespace ff3d {
namespace {

// Each eye's share of the output's R, G and B. The Dubois figures are his least-squares fit for LCDs.
std::array<ColourTransform, 2> eye_shares(AnaglyphKind kind) {
    constexpr Colour kNone{0, 0, 0};
    constexpr Colour kLuma{0.299, 0.587, 0.114};
    const auto rows = [](Colour red, Colour green, Colour blue) {
        return ColourTransform{{red, green, blue}};
    };
    switch (kind) {
        case AnaglyphKind::kColour: return {rows({1, 0, 0}, kNone, kNone), rows(kNone, {0, 1, 0}, {0, 0, 1})};
        case AnaglyphKind::kGray: return {rows(kLuma, kNone, kNone), rows(kNone, kLuma, kLuma)};
        default:
            return {rows({0.456, 0.500, 0.176}, {-0.040, -0.038, -0.016}, {-0.015, -0.021, -0.005}),
                    rows({-0.043, -0.088, -0.002}, {0.378, 0.734, -0.018}, {-0.072, -0.113, 1.226})};
    }
}

// Three rows of full width, one for each colour plane.
class ColourRows {
public:
    explicit ColourRows(int width)
        : width_(width), rows_{Row<float>(width), Row<float>(width), Row<float>(width)} {}

    float* operator[](int plane) const { return rows_[plane].data(); }

    void load(const Picture& picture, int y) const {
        for (int plane = 0; plane < 3; ++plane) {
            float* row = (*this)[plane];
            load_row(picture.plane(plane), y >> picture.format.shift_y(plane), row);
            if (picture.format.shift_x(plane) == 0) continue;
            for (int x = width_ - 1; x > 0; --x) row[x] = row[x / 2];
        }
    }
    void clear() const {
        for (const Row<float>& row : rows_) std::fill_n(row.data(), width_, 0.0F);
    }
    void add(const ColourTransform& transform, const ColourRows& from) const {
        for (int plane = 0; plane < 3; ++plane) {
            float* row = (*this)[plane];
            const auto offset = static_cast<float>(transform.offset[plane]);
            for (int x = 0; x < width_; ++x) row[x] += offset;
            for (int k = 0; k < 3; ++k)
                add_scaled_row(from[k], static_cast<float>(transform.matrix[plane][k]), width_, row);
        }
    }
    void clamp_to_gamut() const {
        for (const Row<float>& row : rows_) {
            for (int x = 0; x < width_; ++x) row[x] = std::clamp(row[x], 0.0F, 1.0F);
        }
    }

private:
    int width_;
    std::array<Row<float>, 3> rows_;
};

}  // namespace

void mix_anaglyph(const Picture& left, const Picture& right, AnaglyphKind kind, const Picture& to,
                  Executor& executor) {
    const PictureFormat& format = to.format;
    const int width = to.size.width;
    const std::array<ColourTransform, 2> shares = eye_shares(kind);
    const ColourTransform to_rgb = samples_to_rgb(format);
    const ColourTransform to_samples = rgb_to_samples(format);
    executor.for_bands(to.plane(1).height, [&](int begin, int end) {
        const ColourRows eye(width), rgb(width), sum(width);
        for (int chroma_y = begin; chroma_y < end; ++chroma_y) {
            const int top = chroma_y << format.chroma_shift_y;
            const int bottom = std::min((chroma_y + 1) << format.chroma_shift_y, to.size.height);
            sum.clear();
            for (int y = top; y < bottom; ++y) {
                rgb.clear();
                for (const int side : {0, 1}) {
                    eye.load(side == 0 ? left : right, y);
                    rgb.add(shares[side].after(to_rgb), eye);
                }
                rgb.clamp_to_gamut();
                // The chroma planes add up over the rows that they cover.
                std::fill_n(sum[0], width, 0.0F);
                sum.add(to_samples, rgb);
                store_row(sum[0], to.plane(0), y);
            }
            const float share = 0.5F / static_cast<float>(bottom - top);
            for (const int plane : {1, 2}) {
                float* row = sum[plane];
                const int shift = format.chroma_shift_x;
                row[width] = row[width - 1];
                for (int x = 0; x < to.plane(plane).width; ++x)
                    row[x] = (row[x << shift] + row[(x << shift) + shift]) * share;
                store_row(row, to.plane(plane), chroma_y);
            }
        }
    });
    if (format.alpha) copy_samples(left.plane(3), to.plane(3));
}

}  // namespace ff3d
