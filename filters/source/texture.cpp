#include "filters/source/texture.h"

#include <vector>

#include "core/random.h"

namespace ff3d {
namespace {

constexpr int kPeriod = TextureRow::kPeriod;

// Random values from -1 to 1 on a lattice of `cell` texels, joined smoothly.
float lattice_noise(int x, int y, int cell) {
    const int cells = kPeriod / cell;
    const auto corner = [&](int dx, int dy) {
        const int index = (y / cell + dy) % cells * cells + (x / cell + dx) % cells;
        return static_cast<float>(scramble(scramble(cell) + index) >> 8) / (1 << 23) - 1;
    };
    const auto blend = [&](float from, float to, int offset) {
        const float t = static_cast<float>(offset % cell) / static_cast<float>(cell);
        return from + (to - from) * t * t * (3 - 2 * t);
    };
    return blend(blend(corner(0, 0), corner(1, 0), x), blend(corner(0, 1), corner(1, 1), x), y);
}

const float* tile_row(int64_t y) {
    static const std::vector<float> tile = [] {
        std::vector<float> texels(size_t{kPeriod} * kPeriod);
        for (int index = 0; index < kPeriod * kPeriod; ++index) {
            const int u = index % kPeriod;
            const int v = index / kPeriod;
            // Steepening the coarse noise gives patches with outlines, which show a misplaced pixel.
            const float coarse = 6 * lattice_noise(u, v, 64) + 2 * lattice_noise(u, v, 32);
            const float patches = coarse / std::sqrt(1 + coarse * coarse);
            texels[index] =
                0.5F + 0.24F * patches + 0.13F * lattice_noise(u, v, 16) + 0.12F * lattice_noise(u, v, 8);
        }
        return texels;
    }();
    return &tile[(y & (kPeriod - 1)) * kPeriod];
}

}  // namespace

TextureRow::TextureRow(double v)
    : above_(tile_row(static_cast<int64_t>(std::floor(v)))),
      below_(tile_row(static_cast<int64_t>(std::floor(v)) + 1)),
      down_(static_cast<float>(v - std::floor(v))) {}

}  // namespace ff3d
