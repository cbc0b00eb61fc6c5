#include <algorithm>
#include <cmath>

#include "filters/render/general/kernels.h"

namespace ff3d::rig {

Mapping make_mapping(const Camera& from, const Camera& to, double scale, int shift_x, int shift_y) {
    const auto subsampled = [&](Camera camera) {
        camera.lens = camera.lens.scaled(1.0 / (1 << shift_x), 1.0 / (1 << shift_y));
        // The kernels count from the centre of the first pixel.
        camera.lens.centre_x -= 0.5;
        camera.lens.centre_y -= 0.5;
        return camera;
    };
    const Reprojection exact(subsampled(from), subsampled(to));
    const auto row = [&](const Vector3& factors, double parallax) {
        return std::array{static_cast<float>(factors.x), static_cast<float>(factors.y),
                          static_cast<float>(factors.z), static_cast<float>(parallax / scale)};
    };
    return {row(exact.matrix.x, exact.parallax.x), row(exact.matrix.y, exact.parallax.y),
            row(exact.matrix.z, exact.parallax.z)};
}

namespace reference {
namespace {

float mapped(const std::array<float, 4>& row, int x, int y, float depth) {
    return row[0] * static_cast<float>(x) + (row[1] * static_cast<float>(y) + row[2]) + row[3] * depth;
}

double cubic(double distance) {
    const double t = std::abs(distance), a = kSharpness;
    return t < 1 ? ((a + 2) * t - (a + 3)) * t * t + 1 : a * (t - 1) * (t - 2) * (t - 2);
}

}  // namespace

void find_footprints(const Mapping& mapping, const Rows& rows, int y, int width, const Footprints& out) {
    const float *last_row = rows[0], *row = rows[1], *next_row = rows[2];
    for (int x = 0; x < width; ++x) {
        const float inverse = 1 / std::max(mapped(mapping[2], x, y, row[x]), 1e-6F);
        const std::array place{mapped(mapping[0], x, y, row[x]) * inverse,
                               mapped(mapping[1], x, y, row[x]) * inverse};
        const auto slope = [&](int axis, int by) {
            return (mapping[axis][by] - place[axis] * mapping[2][by]) * inverse;
        };
        const float speed = std::max(std::abs(slope(0, 3)), std::abs(slope(1, 3)));
        const auto torn = [&](float before, float after) {
            return (before - row[x]) * (row[x] - after) > 0 &&
                   std::min(std::abs(before - row[x]), std::abs(after - row[x])) * speed >= kMostStretch;
        };
        bool visible = !torn(row[x - 1], row[x + 1]) && !torn(last_row[x], next_row[x]);
        for (const int axis : {0, 1}) {
            const float half = (std::abs(slope(axis, 0)) + std::abs(slope(axis, 1))) * 0.501F;
            float low = place[axis] - half, high = place[axis] + half;
            for (const float step : {row[x + 1] - row[x], next_row[x] - row[x]}) {
                const float stretch = std::abs(step) * speed < kMostStretch ? step * slope(axis, 3) : 0;
                low += std::min(stretch, 0.0F);
                high += std::max(stretch, 0.0F);
            }
            visible = visible && half < kLargestFootprint / 2;
            (axis == 0 ? out.left : out.top)[x] = static_cast<int>(std::ceil(std::clamp(low, -1e6F, 1e6F)));
            (axis == 0 ? out.right : out.bottom)[x] =
                static_cast<int>(std::floor(std::clamp(high, -1e6F, 1e6F)));
        }
        if (!visible) out.right[x] = -1;
        out.depth[x] = row[x] * inverse;
    }
}

void soften_outlines(const Rows& colours, const Rows& depths, float outline, int width, float* to) {
    for (int x = 0; x < width; ++x) {
        float change = 0;
        for (const auto [row, step] : {std::array{1, -1}, {1, 1}, {0, 0}, {2, 0}})
            change += std::abs(depths[row][x + step] - depths[1][x]) > outline
                          ? colours[row][x + step] - colours[1][x]
                          : 0;
        to[x] = colours[1][x] + kSoftening * change;
    }
}

void weigh_source(const float* depth, float weight, const float* nearest, float tolerance, int width,
                  float* weights, float* total) {
    for (int x = 0; x < width; ++x)
        total[x] += weights[x] = depth[x] >= std::max(nearest[x] - tolerance, 0.0F) ? weight : 0;
}

void add_colour(const Mapping& back, const Texture& texture, const float* depth, const float* weights, int y,
                int width, float* sum) {
    for (int x = 0; x < width; ++x) {
        const float inverse = 1 / std::max(mapped(back[2], x, y, depth[x]), 1e-6F);
        const double u =
            std::clamp(mapped(back[0], x, y, depth[x]) * inverse, -1.0F, static_cast<float>(texture.width));
        const double v =
            std::clamp(mapped(back[1], x, y, depth[x]) * inverse, -1.0F, static_cast<float>(texture.height));
        double colour = 0;
        for (int tap = 0; tap < 16; ++tap) {
            const int column = static_cast<int>(std::floor(u)) - 1 + tap % 4,
                      line = static_cast<int>(std::floor(v)) - 1 + tap / 4;
            const uint8_t* samples = texture.corner + line * texture.stride;
            colour += cubic(u - column) * cubic(v - line) *
                      (texture.deep ? reinterpret_cast<const uint16_t*>(samples)[column] : samples[column]);
        }
        sum[x] += weights[x] * static_cast<float>(colour);
    }
}

}  // namespace reference
}  // namespace ff3d::rig
