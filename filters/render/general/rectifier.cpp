#include "filters/render/general/rectifier.h"

#include <numeric>

#include "core/error.h"
#include "core/least_squares.h"

namespace ff3d::rig {
namespace {

// Its x runs between the two cameras that are farthest apart, and it looks where they all do on average.
Matrix3 common_rotation(const CameraPath& path, int views) {
    Vector3 along, right, forward;
    for (int view = 0; view < views; ++view) {
        right = right + path.of_view(view).rotation.x;
        forward = forward + path.of_view(view).rotation.z;
        for (int other = 0; other < view; ++other) {
            const Vector3 between = path.of_view(view).centre - path.of_view(other).centre;
            if (length(between) > length(along)) along = between;
        }
    }
    require(length(along) > 0 && std::abs(dot(normalised(along), right)) > 0.5 * views &&
                length(forward) > 0.5 * views,
            "the cameras do not stand side by side and face one way; give mvdmerge one row of them");
    const Vector3 x = normalised(along) * (dot(along, right) < 0 ? -1 : 1), y = normalised(cross(forward, x));
    return {x, y, cross(x, y)};
}

// The inverse distances that the corners of a view's depth range have for the new camera.
void widen_to_cover(DisparityRange& depths, const CameraPath& path, const Camera& old, const Camera& fresh,
                    Size size) {
    const Reprojection mapping(old, fresh);
    for (int corner = 0; corner < 8; ++corner) {
        const double depth = corner < 4 ? path.depths().min : path.depths().max;
        const Vector3 seen = mapping.matrix * Vector3{1.0 * (corner & 1) * size.width,
                                                      1.0 * (corner >> 1 & 1) * size.height, 1} +
                             mapping.parallax * (depth / path.rig().scale);
        const double found = depth / std::max(seen.z, 0.25);
        depths = {std::min(depths.min, found), std::max(depths.max, found)};
    }
}

}  // namespace

Rectification plan_rectification(const SceneInfo& info, const CameraPath& path) {
    const int views = info.view_count();
    const Matrix3 rotation = common_rotation(path, views);
    Vector3 middle;
    double focal = 0;
    for (int view = 0; view < views; ++view) {
        middle = middle + path.of_view(view).centre * (1.0 / views);
        focal += path.of_view(view).lens.focal_x / views;
    }
    const auto place_of = [&](int view) { return dot(path.of_view(view).centre - middle, rotation.x); };
    std::vector<int> order(views);
    std::iota(order.begin(), order.end(), 0);
    std::ranges::sort(order, {}, place_of);

    // The focal length and the principal points let each view show what it did, at the middle of the depth
    // range, as far as a
    // row allows.
    const Lens& base = path.of_view(info.base).lens;
    const double distance = path.rig().scale / std::max((path.depths().min + path.depths().max) / 2, 1e-6);
    std::vector<Camera> row;
    LeastSquares shift(2);
    double drop = 0, width = 0;
    for (const int view : order) {
        const Camera& old = path.of_view(view);
        const Camera& camera = row.emplace_back(Camera{
            {focal, focal * base.focal_y / base.focal_x}, rotation, middle + rotation.x * place_of(view)});
        require(
            info.has_depth() || info.incomplete || length(camera.centre - old.centre) <= 0.05 * path.step(),
            "the cameras do not stand in a line, so moving them onto one needs depth; give depth maps to "
            "mvdmerge, or two cameras only");
        require(row.size() == 1 || length(camera.centre - row[row.size() - 2].centre) > 1e-3 * path.step(),
                "two cameras stand above or behind each other; give mvdmerge one row of them");
        const auto edge = [&](double across, double down) {
            const Vector3 seen =
                camera.project(old.point_at(across * info.size.width, down * info.size.height, distance));
            require(seen.z > 0, "a camera looks away from the others");
            return seen * (1 / seen.z);
        };
        shift.add(std::array{1.0, place_of(view) / path.step()}, (edge(0, 0.5).x + edge(1, 0.5).x) / 2);
        drop += (edge(0.5, 0).y + edge(0.5, 1).y) / 2 / views;
        width += length(edge(1, 0.5) - edge(0, 0.5)) / views;
    }

    Rectification result{info, path.depths()};
    result.info.base = static_cast<int>(std::ranges::find(order, info.base) - order.begin());
    std::vector<RigCamera> cameras = path.rig().cameras;
    for (RigCamera& camera : cameras) camera.position.reset();
    const std::vector<double> line = shift.solve().coefficients;
    std::vector<size_t> numbers;
    for (int view = 0; view < views; ++view) {
        const double zoom = info.size.width / width;
        Lens& lens = row[view].lens = row[view].lens.scaled(zoom, zoom);
        lens.centre_x =
            info.size.width / 2.0 - zoom * (line[0] + line[1] * place_of(order[view]) / path.step());
        lens.centre_y = info.size.height / 2.0 - zoom * drop;
        widen_to_cover(result.depths, path, path.of_view(order[view]), row[view], info.size);
        result.info.views[view] = {0, info.has_depth() ? info.size : Size{}};
        numbers.push_back(cameras.size());
        cameras.push_back({concat('(', view, ')'), row[view]});
    }
    set_cameras(result.info, std::move(cameras), numbers, result.depths, path.rig().scale);
    return result;
}

}  // namespace ff3d::rig
