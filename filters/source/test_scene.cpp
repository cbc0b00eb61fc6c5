#include "filters/source/test_scene.h"

#include <cmath>
#include <numbers>
#include <vector>

#include "core/colour.h"
#include "core/error.h"
#include "core/random.h"
#include "core/rows.h"
#include "filters/render/general/camera_path.h"
#include "filters/source/arc_scene.h"
#include "filters/source/room.h"
#include "filters/source/texture.h"

namespace ff3d {
namespace {

constexpr double kEndless = 1e7;
constexpr double kFarthest = -1.0 / 64;
constexpr double kNearest = 1.0 / 32;
constexpr int kSteps = 5;
constexpr double kFirstStep = -4;
constexpr double kStepSize = 4;

// From far to near.
std::vector<Surface> arrange_objects(double time, double height) {
    const auto swing = [&](double period, double phase) {
        return std::sin(2 * std::numbers::pi * time / period + phase);
    };
    const double h = height;
    std::vector<Surface> surfaces{
        {0.5, 0, kEndless, kEndless, -0.0125, {0.13, 0.22, 0.42}, {0.62, 0.78, 0.92}},
        {0.5,
         0.35 * h,
         kEndless,
         0.15 * h,
         -0.006,
         {0.20, 0.16, 0.08},
         {0.78, 0.68, 0.42},
         0,
         0.0065 / (0.15 * h)},
        {0.23 + 0.03 * swing(7, 0),
         -0.05 * h,
         0.14,
         0.3 * h,
         0,
         {0.40, 0.06, 0.06},
         {0.95, 0.62, 0.42},
         0.035},
        {0.74, 0.06 * h * swing(5, 0), 0.12, 0.32 * h, 0.00625, {0.04, 0.28, 0.12}, {0.62, 0.90, 0.50}},
        {0.5 + 0.17 * swing(4, 0),
         0.1 * h * swing(3, 1),
         0.2 * h,
         0.2 * h,
         0.01875,
         {0.48, 0.30, 0.02},
         {1.0, 0.93, 0.45},
         0,
         0,
         true},
    };
    for (const int pole : {0, 1, 2}) {
        surfaces.push_back({0.13 + 0.355 * pole + 0.02 * swing(6, pole),
                            0,
                            0.002 * (pole + 1),
                            kEndless,
                            0.025,
                            {0.30, 0.10, 0.38},
                            {0.92, 0.80, 0.96}});
    }
    return surfaces;
}

std::vector<Surface> arrange_steps(Size size) {
    const double band = 1.0 * size.height / size.width / kSteps;
    std::vector<Surface> surfaces;
    for (int step = 0; step < kSteps; ++step) {
        const double warmth = 1.0 * step / (kSteps - 1);
        // Each band reaches to the bottom, and the next one covers the rest of it.
        surfaces.push_back({0.5,
                            (step - kSteps / 2.0) * band + 1e3,
                            kEndless,
                            1e3,
                            (kFirstStep + step * kStepSize) / size.width,
                            {0.1 + 0.3 * warmth, 0.15, 0.4 - 0.3 * warmth},
                            {0.6 + 0.35 * warmth, 0.85, 0.95 - 0.35 * warmth}});
    }
    return surfaces;
}

// A surface where it crosses one row of one view. `x` runs over the row's samples, with centres at +0.5.
struct Crossing {
    double begin = 0, end = 0;
    double along_at_0 = 0, along_step = 0;  // distance from the surface's centre line
    double down = 0;
    double disparity_at_0 = 0, disparity_step = 0;
};

Crossing cross(const Surface& surface, double position, double y, double samples_per_width) {
    Crossing crossing;
    crossing.down = y - surface.y;
    if (std::abs(crossing.down) >= surface.half_height) return crossing;
    const double half_width =
        surface.half_width *
        (surface.round ? std::sqrt(1 - std::pow(crossing.down / surface.half_height, 2)) : 1);
    const double disparity = surface.disparity + surface.slope_y * crossing.down;
    const double centre = surface.x - disparity * position;
    const double stretch = 1 - surface.slope_x * position;
    if (stretch <= 0) return crossing;
    crossing.begin = (centre - half_width * stretch) * samples_per_width;
    crossing.end = (centre + half_width * stretch) * samples_per_width;
    crossing.along_step = 1 / (stretch * samples_per_width);
    crossing.along_at_0 = -centre / stretch;
    crossing.disparity_at_0 = disparity + surface.slope_x * crossing.along_at_0;
    crossing.disparity_step = surface.slope_x * crossing.along_step;
    return crossing;
}

int clamped_index(double x, int width) { return static_cast<int>(std::clamp(x, 0.0, 1.0 * width)); }

class Painter {
public:
    Painter(std::vector<Surface> surfaces, double position, Size size)
        : surfaces_(std::move(surfaces)), position_(position), size_(size) {}

    void paint_depth(const DisparityRange& range, int y, uint16_t* row) const {
        const double codes_per_width = size_.width / range.step();
        const double code_at_0 = -range.min / range.step();
        for (const Surface& surface : surfaces_) {
            const Crossing crossing = cross(surface, position_, row_height(y, 0), size_.width);
            const int end = clamped_index(crossing.end + 0.5, size_.width);
            for (int x = clamped_index(crossing.begin + 0.5, size_.width); x < end; ++x) {
                const double disparity = crossing.disparity_at_0 + crossing.disparity_step * (x + 0.5);
                row[x] = round_clamped(static_cast<float>(code_at_0 + disparity * codes_per_width), kMaxCode);
            }
        }
    }

    // Samples that an edge crosses mix both sides, as in a camera.
    void paint_plane(const PictureFormat& format, int plane, int y, float* row) const {
        const ColourTransform to_samples = rgb_to_samples(format);
        const int width = format.plane_size(plane, size_).width;
        const double samples_per_width = 1.0 * size_.width / (1 << format.shift_x(plane));
        for (size_t index = 0; index < surfaces_.size(); ++index) {
            const Surface& surface = surfaces_[index];
            const Crossing crossing =
                cross(surface, position_, row_height(y, format.shift_y(plane)), samples_per_width);
            if (crossing.begin >= crossing.end) continue;
            const TextureRow texture(texel_of(crossing.down, index, size_));
            const double dark = to_samples(surface.dark)[plane];
            const double contrast = to_samples(surface.light)[plane] - dark;
            const int end = clamped_index(std::ceil(crossing.end), width);
            for (int x = clamped_index(crossing.begin, width); x < end; ++x) {
                const double along = crossing.along_at_0 + crossing.along_step * (x + 0.5);
                const double value = dark + contrast * texture.at(texel_of(along, index, size_));
                const double cover = std::min(crossing.end, x + 1.0) - std::max(crossing.begin, 1.0 * x);
                row[x] = static_cast<float>(cover >= 1 ? value : row[x] + cover * (value - row[x]));
            }
        }
    }

private:
    double row_height(int y, int shift) const {
        return ((y + 0.5) * (1 << shift) - size_.height / 2.0) / size_.width;
    }

    std::vector<Surface> surfaces_;
    double position_;
    Size size_;
};

// The sum of four uniform bytes is near enough to a Gaussian.
void add_noise(float* row, int width, float deviation, uint32_t seed) {
    constexpr float kDeviationOfSum = 147.8F;
    for (int x = 0; x < width; ++x) {
        const uint32_t bits = scramble(seed + x);
        const uint32_t sum = (bits & 255) + (bits >> 8 & 255) + (bits >> 16 & 255) + (bits >> 24);
        row[x] += (static_cast<float>(sum) - 510) * (deviation / kDeviationOfSum);
    }
}

template <class AnyPainter>
void paint(const AnyPainter& painter, DisparityRange range, double noise, uint32_t seed,
           const Picture& picture, const DepthPlane& depth, Executor& executor) {
    const Size size = picture.size;
    const PictureFormat& format = picture.format;
    executor.for_bands(size.height, [&](int begin, int end) {
        const Row<float> row(size.width);
        for (int y = begin; y < end; ++y) {
            painter.paint_depth(range, y, depth.row(y));
            for (int index = 0; index < format.planes(); ++index) {
                const SamplePlane plane = picture.plane(index);
                if (y >= plane.height) continue;
                if (index == format.colour_planes()) {
                    std::fill_n(row.data(), plane.width, static_cast<float>(format.max_value()));
                } else {
                    painter.paint_plane(format, index, y, row.data());
                    const auto deviation = static_cast<float>(noise * (1 << (format.bits - 8)));
                    if (noise > 0)
                        add_noise(row.data(), plane.width, deviation,
                                  scramble(scramble(seed) + 4 * y + index));
                }
                store_row(row.data(), plane, y);
            }
        }
    });
}

}  // namespace

SceneInfo TestScene::describe(Size size, std::span<const double> positions) const {
    SceneInfo info = even_row({}, size, static_cast<int>(positions.size()), true);
    std::vector<RigCamera> cameras;
    std::vector<size_t> views;
    for (const double position : positions) {
        info.views[views.size()].position = position;
        cameras.push_back({concat(views.size()), arc_camera(position, arc, size)});
        views.push_back(views.size());
    }
    info.range = range(size);
    if (arc != 0) rig::set_cameras(info, std::move(cameras), views, arc_depths(size), size.width);
    return info;
}

DisparityRange TestScene::range(Size size) const {
    if (kind == TestSceneKind::kRoom) return RoomPainter::range(size);
    // Five steps divide 65535, so that each band has an exact code.
    if (kind == TestSceneKind::kSteps) return {kFirstStep, kFirstStep + 5 * kStepSize};
    return {kFarthest * size.width, kNearest * size.width};
}

void TestScene::draw(double position, double time, uint32_t seed, const Picture& picture,
                     const DepthPlane& depth, Executor& executor) const {
    const Size size = picture.size;
    if (kind == TestSceneKind::kRoom)
        return paint(RoomPainter(position, time, size, executor), range(size), noise, seed, picture, depth,
                     executor);
    std::vector<Surface> surfaces =
        kind == TestSceneKind::kSteps
            ? arrange_steps(size)
            : arrange_objects(kind == TestSceneKind::kStill ? 0 : time, 1.0 * size.height / size.width);
    if (arc == 0)
        return paint(Painter(std::move(surfaces), position, size), range(size), noise, seed, picture, depth,
                     executor);
    paint(ArcPainter(std::move(surfaces), arc_camera(position, arc, size), size), arc_depths(size), noise,
          seed, picture, depth, executor);
}

}  // namespace ff3d
