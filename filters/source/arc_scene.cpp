#include "filters/source/arc_scene.h"

#include <numbers>

#include "filters/source/texture.h"

namespace ff3d {
namespace {

constexpr double kScreenDistance = 25;

}  // namespace

Camera arc_camera(double position, double degrees, Size size) {
    const double angle = position * degrees * std::numbers::pi / 180;
    return {{1.0 * size.width, 1.0 * size.width, 0, size.width / 2.0, size.height / 2.0},
            rotation_about({0, angle, 0}),
            Vector3{std::sin(angle), 0, 1 - std::cos(angle)} * kScreenDistance};
}

DisparityRange arc_depths(Size size) { return DisparityRange{1 / 64.0, 1 / 12.0}.scaled(size.width); }

ArcPainter::ArcPainter(std::vector<Surface> surfaces, const Camera& camera, Size size)
    : surfaces_(std::move(surfaces)), to_first_(camera, {{1, 1, 0, 0.5, 0}}), size_(size) {}

// Surfaces are given as the camera at position 0 sees them, where their inverse distance is linear in the
// picture.
ArcPainter::Hit ArcPainter::hit_plane(const Surface& surface, double x, double y) const {
    const Vector3 plane{
        surface.slope_x, surface.slope_y,
        surface.disparity + 1 / kScreenDistance - surface.slope_x * surface.x - surface.slope_y * surface.y};
    const Vector3 ray = to_first_.matrix * Vector3{x, y, 1};
    const double depth = dot(plane, ray) / (1 - dot(plane, to_first_.parallax));
    const Vector3 seen = ray + to_first_.parallax * depth;
    if (!(depth > 0 && seen.z > 1e-3)) return {};
    return {seen.x / seen.z - surface.x, seen.y / seen.z - surface.y, depth};
}

size_t ArcPainter::nearest_surface(double x, double y) const {
    size_t nearest = 0;
    double depth = 0;
    for (size_t index = 0; index < surfaces_.size(); ++index) {
        const Surface& surface = surfaces_[index];
        const Hit hit = hit_plane(surface, x, y);
        const double across = std::abs(hit.along) / surface.half_width,
                     down = std::abs(hit.down) / surface.half_height;
        if (hit.depth <= depth ||
            (surface.round ? across * across + down * down : std::max(across, down)) >= 1)
            continue;
        nearest = index;
        depth = hit.depth;
    }
    return nearest;
}

void ArcPainter::paint_depth(const DisparityRange& range, int y, uint16_t* row) const {
    for (int x = 0; x < size_.width; ++x)
        row[x] = range.code(hit_plane(surfaces_[nearest_surface(x + 0.5, y + 0.5)], x + 0.5, y + 0.5).depth *
                            size_.width);
}

// Four rays in a sample mix the surfaces at an edge.
void ArcPainter::paint_plane(const PictureFormat& format, int plane, int y, float* row) const {
    constexpr std::array<std::array<double, 2>, 4> kRays{
        {{-0.375, -0.125}, {-0.125, 0.375}, {0.125, -0.375}, {0.375, 0.125}}};
    const ColourTransform to_samples = rgb_to_samples(format);
    const int across = 1 << format.shift_x(plane), down = 1 << format.shift_y(plane);
    for (int x = 0; x < format.plane_size(plane, size_).width; ++x) {
        double sum = 0, value = 0;
        size_t shaded = surfaces_.size();
        for (const auto [dx, dy] : kRays) {
            if (const size_t index = nearest_surface((x + 0.5 + dx) * across, (y + 0.5 + dy) * down);
                index != shaded) {
                const Surface& surface = surfaces_[shaded = index];
                const Hit hit = hit_plane(surface, (x + 0.5) * across, (y + 0.5) * down);
                const double level =
                    TextureRow(texel_of(hit.down, index, size_)).at(texel_of(hit.along, index, size_));
                value = std::lerp(to_samples(surface.dark)[plane], to_samples(surface.light)[plane], level);
            }
            sum += value;
        }
        row[x] = static_cast<float>(sum / kRays.size());
    }
}

}  // namespace ff3d
