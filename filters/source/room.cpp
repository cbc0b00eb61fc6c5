#include "filters/source/room.h"

#include "filters/source/room_furniture.h"

namespace ff3d {
namespace {

using room::Material;
using solids::Point;
using solids::Ray;

// The cameras are parallel, and their pictures are shifted to look down and to converge. The focal length is
// in picture widths, and the rest in metres.
constexpr double kFocal = 0.85, kBaseline = 0.09, kEyeHeight = 1.3, kScreen = 3.3, kNearest = 1.5,
                 kDownwardShift = 0.08;
constexpr double kScreenDisparity = kFocal * kBaseline / kScreen;

struct Hit {
    double distance = HUGE_VAL;
    const room::Part* part = nullptr;
};

Hit first_hit(const std::vector<room::Item>& items, const Ray& ray, double limit = HUGE_VAL) {
    Hit hit{limit};
    for (const room::Item& item : items) {
        if (item.bounds.distance(ray) >= hit.distance) continue;
        for (const room::Part& part : item.parts) {
            if (const double distance = part.solid.distance(ray); distance < hit.distance)
                hit = {distance, &part};
        }
    }
    return hit;
}

// Sunlight through the window, a lamp behind the camera, and an even light from above. Each of a pixel's
// samples has its own `jitter`, which softens the lamp's shadows.
Colour shade(const std::vector<room::Item>& items, const Ray& ray, double jitter) {
    const auto [distance, part] = first_hit(items, ray);
    if (part == nullptr) return room::outdoors(ray.direction);
    const Point point = ray.at(distance), normal = part->solid.normal(point),
                lifted = Ray{point, normal}.at(1e-4);
    const auto light_from = [&](const Point& way, double limit) {
        const double facing = solids::dot(normal, solids::normalised(way));
        return facing > 0 && first_hit(items, {lifted, way}, limit).part == nullptr ? facing : 0;
    };
    const Point to_lamp{-1.2 + 0.25 * jitter - point[0], 2.5 - 0.1 * jitter - point[1], 0.6 - point[2]};
    const double sun = light_from({0.3, 0.56 + 0.006 * jitter, 1}, 9),
                 lamp = light_from(to_lamp, 1) * 15 / (6 + solids::dot(to_lamp, to_lamp));
    const double ambient = part->material == Material::kGlowing
                               ? 0.75
                               : (0.3 + 0.1 * normal[1]) * (0.8 + 0.2 * std::min(point[1], 1.0));
    const Point towards = solids::normalised(to_lamp), looking = solids::normalised(ray.direction);
    const double mirrored = solids::dot(
        normal,
        solids::normalised({towards[0] - looking[0], towards[1] - looking[1], towards[2] - looking[2]}));
    const double gleam = part->material == Material::kGlossy || part->material == Material::kSegments
                             ? 0.5 * lamp * std::pow(std::max(mirrored, 0.0), 60)
                             : 0;
    constexpr Colour kSunlight{2.6, 2.2, 1.5};
    Colour colour = part->colour_at(point);
    for (int channel = 0; channel < 3; ++channel)
        colour[channel] = colour[channel] * (ambient + 0.9 * lamp + sun * kSunlight[channel]) + gleam;
    return colour;
}

}  // namespace

DisparityRange RoomPainter::range(Size size) {
    return DisparityRange{-kScreenDisparity, kFocal * kBaseline / kNearest - kScreenDisparity}.scaled(
        size.width);
}

RoomPainter::RoomPainter(double position, double time, Size size, Executor& executor)
    : size_(size), pixels_(size.area()) {
    const std::vector<room::Item> items = room::furnish(time);
    // A tall picture must not see so far down that the floor comes nearer than kNearest.
    const double shift =
        std::min(kDownwardShift, kFocal * kEyeHeight / kNearest - 0.5 * size.height / size.width);
    const auto ray_through = [&](double x, double y) {
        return Ray{{position * kBaseline, kEyeHeight, 0},
                   {(x / size.width - 0.5 - position * kScreenDisparity) / kFocal,
                    ((size.height / 2.0 - y) / size.width - shift) / kFocal, 1}};
    };
    constexpr std::array<std::pair<double, double>, 4> kSamples{
        {{0.125, 0.625}, {0.375, 0.125}, {0.625, 0.875}, {0.875, 0.375}}};
    executor.run(size.height, [&](int y) {
        for (int x = 0; x < size.width; ++x) {
            Colour sum{};
            for (const auto& [right, down] : kSamples) {
                const Colour light = shade(items, ray_through(x + right, y + down), right - 0.5);
                for (int channel = 0; channel < 3; ++channel)
                    sum[channel] += std::min(light[channel], 1.0) / kSamples.size();
            }
            Pixel& pixel = pixels_[static_cast<size_t>(y) * size.width + x];
            std::ranges::transform(sum, pixel.colour.begin(),
                                   [](double light) { return static_cast<float>(light_to_srgb(light)); });
            pixel.disparity = static_cast<float>(
                (kFocal * kBaseline / first_hit(items, ray_through(x + 0.5, y + 0.5)).distance -
                 kScreenDisparity) *
                size.width);
        }
    });
}

void RoomPainter::paint_depth(DisparityRange range, int y, uint16_t* row) const {
    for (int x = 0; x < size_.width; ++x)
        row[x] = range.code(pixels_[static_cast<size_t>(y) * size_.width + x].disparity);
}

void RoomPainter::paint_plane(const PictureFormat& format, int index, int y, float* row) const {
    const ColourTransform to_samples = rgb_to_samples(format);
    const int columns = 1 << format.shift_x(index), rows = 1 << format.shift_y(index);
    for (int x = 0; x < format.plane_size(index, size_).width; ++x) {
        double sum = 0;
        for (int part = 0; part < columns * rows; ++part) {
            const size_t line = std::min(y * rows + part / columns, size_.height - 1);
            const auto [red, green, blue] =
                pixels_[line * size_.width + std::min(x * columns + part % columns, size_.width - 1)].colour;
            sum += to_samples({red, green, blue})[index];
        }
        row[x] = static_cast<float>(sum / (columns * rows));
    }
}

}  // namespace ff3d
