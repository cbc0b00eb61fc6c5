#include "filters/hologram/points.h"

#include "core/random.h"

namespace ff3d::hologram {
namespace {

class PointMaker {
public:
    PointMaker(const Object& object, const Optics& optics, const Beam& beam, bool occlusion)
        : object_(object),
          optics_(optics),
          beam_(beam),
          occlusion_(occlusion),
          front_(object.front().depth.plane()),
          depths_{optics.in_pixels(optics.far), optics.in_pixels(optics.near)},
          slope_(optics.spread(beam.colour, 1) / optics.in_pixels(1)) {}

    void add_column(int x, std::vector<Point>& points) const {
        for (int y = 0; y < front_.height; ++y) {
            if (std::optional<Point> point = make(object_.front(), x, y)) {
                if (occlusion_) shade(*point);
                if (optics_.phase == Phase::kAligned) add_soft_rim(*point, points);
                points.push_back(*point);
            }
            if (object_.behind().depth.plane().at(x, y) == front_.at(x, y)) continue;
            if (const std::optional<Point> point = make(object_.behind(), x, y)) peek(*point, points);
        }
    }

private:
    int reach_at(double z) const { return static_cast<int>(std::min(z * slope_, 1.0 * kMaxCode)); }

    // At the rim of a square the wave changes its sign with each pixel, so the last one tints a surface, by a
    // quarter at 2 mm. Half of the light therefore ends a pixel sooner, which cancels that.
    void add_soft_rim(Point& point, std::vector<Point>& points) const {
        constexpr int kLargestThatTints = 48;
        const int reach = reach_at(point.z) - 1;
        if (reach < 0 || reach >= kLargestThatTints) return;
        point.amplitude /= 2;
        Point& inner = points.emplace_back(point);
        inner.left = std::max(point.left, point.x - reach);
        inner.right = std::min(point.right, point.x + reach);
        inner.top = std::max(point.top, point.y - reach);
        inner.bottom = std::min(point.bottom, point.y + reach);
    }

    std::optional<Point> make(const Object::Surface& surface, int x, int y) const {
        const float amplitude =
            object_.amplitudes()[surface.colours.picture().plane(plane_of(beam_.colour)).get(x, y)];
        if (amplitude == 0) return std::nullopt;
        const double z = depths_.disparity(surface.depth.plane().at(x, y)),
                     wavelength = optics_.wavelength(beam_.colour);
        const double phase = beam_.seed != 0 ? scramble(scramble(y << 16 | x) + beam_.seed) * 0x1p-32
                             : optics_.phase == Phase::kAligned ? 0
                                                                : z / wavelength;
        const int reach = reach_at(z);
        // With this factor a white plane has an amplitude of 1.
        return Point{x,
                     y,
                     static_cast<float>(z),
                     static_cast<float>(phase - std::floor(phase)),
                     static_cast<float>(amplitude * beam_.gain / wavelength),
                     std::max(x - reach, 0),
                     std::min(x + reach, front_.width - 1),
                     std::max(y - reach, 0),
                     std::min(y + reach, front_.height - 1)};
    }

    // How far from the point's place on the hologram a ray lands that grazes the front `steps` aside;
    // infinite if the front is not nearer there.
    double grazing(const Point& point, int dx, int dy, int steps) const {
        const double gap = point.z - depths_.disparity(front_.at(point.x + dx * steps, point.y + dy * steps));
        return gap > 0 ? (steps - 0.5) * point.z / gap : HUGE_VAL;
    }
    // No nearer surface can matter further aside than this.
    int search_reach(const Point& point) const {
        return static_cast<int>((point.z - depths_.max) * slope_) + 1;
    }

    // Cuts off, to each side, the rays that something nearer stops.
    void shade(Point& point) const {
        const auto free = [&](int dx, int dy, int reach) {
            double limit = reach;
            for (int steps = 1; steps <= std::min(reach, search_reach(point)); ++steps)
                limit = std::min(limit, grazing(point, dx, dy, steps));
            return static_cast<int>(limit);
        };
        point.left = point.x - free(-1, 0, point.x - point.left);
        point.right = point.x + free(1, 0, point.right - point.x);
        point.top = point.y - free(0, -1, point.y - point.top);
        point.bottom = point.y + free(0, 1, point.bottom - point.y);
    }

    // A hidden point is seen from beyond the edges of what hides it.
    void peek(const Point& point, std::vector<Point>& points) const {
        for (const int side : {-1, 1}) {
            const int reach = side < 0 ? point.x - point.left : point.right - point.x;
            for (int steps = 1; steps <= std::min(reach, search_reach(point)); ++steps) {
                const double cover = depths_.disparity(front_.at(point.x + side * (steps - 1), point.y));
                const double beside = depths_.disparity(front_.at(point.x + side * steps, point.y));
                if (beside < (cover + point.z) / 2 || cover >= point.z) continue;
                if (const double start = (steps - 0.5) * point.z / (point.z - cover); start <= reach) {
                    Point& part = points.emplace_back(point);
                    (side < 0 ? part.right : part.left) = point.x + side * static_cast<int>(std::ceil(start));
                }
                break;
            }
        }
    }

    const Object& object_;
    const Optics& optics_;
    Beam beam_;
    bool occlusion_;
    DepthPlane front_;
    DisparityRange depths_;  // distance in pixels, which falls as the code rises
    double slope_;
};

}  // namespace

void sum_points(const Object& object, const Optics& optics, const Grid& grid, const Beam& beam,
                bool occlusion, Engine& engine, Executor& executor) {
    constexpr int kColumnsAtOnce = 256;
    const PointMaker maker(object, optics, beam, occlusion);
    // No layer has this number, so the wave becomes 0.
    engine.apply({.opcode = Opcode::kCorrect, .layer = -1, .fresh = 1});
    std::vector<std::vector<Point>> columns(kColumnsAtOnce);
    std::vector<Point> points;
    for (int left = 0; left < object.size().width; left += kColumnsAtOnce) {
        executor.run(kColumnsAtOnce, [&](int column) {
            columns[column].clear();
            if (left + column < object.size().width) maker.add_column(left + column, columns[column]);
        });
        points.clear();
        for (const std::vector<Point>& column : columns)
            points.insert(points.end(), column.begin(), column.end());
        if (!points.empty()) engine.add_points(points, static_cast<float>(optics.wavelength(beam.colour)));
    }
    if (optics.encoding != Encoding::kComplex)
        engine.apply_and_propagate({},
                                   optics.through_band(optics.step(grid, beam.colour, 0, 0), beam.colour));
}

double count_point_pixels(const Object& object, const Optics& optics) {
    const Size size = object.size();
    double count = 0;
    for (int colour = 0; colour < 3; ++colour) {
        const Plane<uint16_t> plane = object.front().colours.picture().plane(plane_of(colour)).as<uint16_t>();
        int64_t lit = size.area();
        for (int y = 0; y < size.height; ++y) lit -= std::count(plane.row(y), plane.row(y) + size.width, 0);
        const double zone = 2 * optics.spread(colour, (optics.near + optics.far) / 2) + 1;
        count += static_cast<double>(lit) * std::min<double>(zone, size.width) *
                 std::min<double>(zone, size.height);
    }
    return count;
}

}  // namespace ff3d::hologram
