#include "core/rows.h"
#include "filters/display/lenticular/weave_kernels.h"

namespace ff3d::reference {

void transform_row(const Picture& picture, int y, const ColourTransform& transform,
                   const std::array<uint16_t*, 3>& to) {
    const PictureFormat& format = picture.format;
    for (int x = 0; x < picture.size.width; ++x) {
        Colour samples{};
        for (int plane = 0; plane < format.colour_planes(); ++plane)
            samples[plane] = picture.plane(plane).get(x >> format.shift_x(plane), y >> format.shift_y(plane));
        for (int channel = 0; channel < 3; ++channel)
            to[channel][x] = round_clamped(static_cast<float>(transform(samples)[channel]), kMaxCode);
    }
}

void weave_row(const WeaveRow& row, int width, float* sums) {
    for (int x = 0; x < width; ++x) {
        const uint32_t place = ((row.phases[x % 2] + x * row.phase_step) >> 9) * row.views;
        const float start = static_cast<float>(place & ((1 << 23) - 1)) / (1 << 23);
        for (int tap = 0; tap < row.taps(); ++tap) {
            const int at =
                static_cast<int>((place >> 23) + tap) % row.views * row.view_stride + row.columns[x];
            const auto along = [&](const uint16_t* samples) {
                return static_cast<float>(samples[at]) +
                       static_cast<float>(samples[at + 1] - samples[at]) * row.across[x];
            };
            const float covered = std::min(start + row.span, static_cast<float>(tap + 1)) -
                                  std::max(start, static_cast<float>(tap));
            const float weight = row.span == 0 ? row.gain : std::max(covered, 0.0F) * (row.gain / row.span);
            sums[x] += (along(row.upper) + (along(row.lower) - along(row.upper)) * row.down) * weight;
        }
    }
}

}  // namespace ff3d::reference
