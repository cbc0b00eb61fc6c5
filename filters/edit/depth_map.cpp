#include "filters/edit/depth_map.h"

#include <vector>

#include "filters/edit/edit_kernels.h"

namespace ff3d {
namespace {

// Keeps a sample that falls exactly between two from going either way with the rounding.
constexpr double kNudge = 1e-6;

int nearest(double coordinate) { return static_cast<int>(std::floor(coordinate + kNudge)); }

// Columns stay columns, so one table serves all rows.
void place_upright(const DepthPlane& from, const Placement& back, uint16_t outside, const DepthPlane& to) {
    std::vector<int> columns;
    int begin = 0;
    for (int x = 0; x < to.width; ++x) {
        const int column = nearest(back.xx * (x + 0.5) + back.dx);
        if (column < 0 || column >= from.width) continue;
        if (columns.empty()) begin = x;
        columns.push_back(column);
    }
    const auto count = static_cast<int>(columns.size());
    const auto steps_by = [&](int step) {
        return std::ranges::adjacent_find(columns, [&](int a, int b) { return b != a + step; }) ==
               columns.end();
    };
    const bool forwards = steps_by(1), backwards = steps_by(-1);
    for (int y = 0, previous = -1; y < to.height; ++y) {
        const int row = nearest(back.yy * (y + 0.5) + back.dy);
        uint16_t* out = to.row(y);
        if (row < 0 || row >= from.height || count == 0) {
            std::fill_n(out, to.width, outside);
            continue;
        }
        std::fill_n(out, begin, outside);
        std::fill(out + begin + count, out + to.width, outside);
        const uint16_t* in = from.row(row);
        if (row == previous) {
            std::copy_n(to.row(y - 1) + begin, count, out + begin);
        } else if (forwards) {
            std::copy_n(in + columns.front(), count, out + begin);
        } else if (backwards) {
            reverse_row(in + columns.back(), count, out + begin);
        } else {
            std::ranges::transform(columns, out + begin, [=](int column) { return in[column]; });
        }
        previous = row;
    }
}

void place_turned(const DepthPlane& from, const Placement& back, uint16_t outside, const DepthPlane& to) {
    // In strips, because a turned row crosses many rows of the source.
    constexpr int kStrip = 128;
    constexpr int kFraction = 32;
    const auto fixed = [](double value) { return std::llround(std::ldexp(value, kFraction)); };
    const int64_t step_x = fixed(back.xx), step_y = fixed(back.yx);
    const uint64_t width = from.width, height = from.height;
    for (int begin = 0; begin < to.width; begin += kStrip) {
        const int end = std::min(begin + kStrip, to.width);
        for (int y = 0; y < to.height; ++y) {
            int64_t at_x = fixed(back.xx * (begin + 0.5) + back.xy * (y + 0.5) + back.dx + kNudge);
            int64_t at_y = fixed(back.yx * (begin + 0.5) + back.yy * (y + 0.5) + back.dy + kNudge);
            uint16_t* out = to.row(y);
            for (int x = begin; x < end; ++x, at_x += step_x, at_y += step_y) {
                const int64_t column = at_x >> kFraction, row = at_y >> kFraction;
                const bool inside =
                    static_cast<uint64_t>(column) < width && static_cast<uint64_t>(row) < height;
                out[x] = inside ? from.data[row * from.stride + column] : outside;
            }
        }
    }
}

}  // namespace

void place_codes(const DepthPlane& from, const Placement& placement, uint16_t outside, const DepthPlane& to) {
    const Placement back = placement.inverse();
    const bool upright = std::abs(back.xy) + std::abs(back.yx) < 1e-12;
    (upright ? place_upright : place_turned)(from, back, outside, to);
}

uint16_t known_code(const DisparityRange& range, std::optional<uint16_t> unknown, double disparity) {
    const uint16_t code = range.code(disparity);
    return code == unknown ? code ^ 1 : code;
}

void recode(const DepthMap& from, const DisparityRange& range, bool zero_is_unknown, const DepthPlane& to) {
    const double per_pixel = range.max > range.min ? 1 / range.step() : 0;
    const Recoding recoding{static_cast<float>(from.range.step() * per_pixel),
                            static_cast<float>((from.range.min - range.min) * per_pixel),
                            from.unknown ? *from.unknown : -1, zero_is_unknown ? 1 : 0};
    for (int y = 0; y < to.height; ++y) recode_row(from.codes.row(y), recoding, to.width, to.row(y));
}

}  // namespace ff3d
