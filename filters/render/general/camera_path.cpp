#include "filters/render/general/camera_path.h"

#include <numbers>

#include "core/limits.h"

namespace ff3d::rig {
namespace {

// Relative depth does not say how far away it is. Its farthest is put at eleven times the distance of its
// nearest, unless the disparities are large enough to be true ones.
Rig assumed_rig(const SceneInfo& info, double focal) {
    const bool known = info.focal > 0 && info.baseline > 0;
    const double spread = std::max(info.range.max - info.range.min, 1e-3 * info.size.width);
    if (focal == 0) focal = known ? info.focal : info.size.width;
    Rig rig{{}, true, focal, known ? 0 : std::max(0.1 * spread - info.range.min, 0.0)};
    for (const ViewInfo& view : info.views) {
        const double aside = view.position - info.views[info.base].position;
        rig.cameras.push_back(
            {concat(rig.cameras.size()),
             {{focal, focal, 0, info.size.width / 2.0 + rig.offset * aside, info.size.height / 2.0},
              {},
              {aside, 0, 0}},
             view.position});
    }
    return rig;
}

}  // namespace

CameraPath::CameraPath(const SceneInfo& info, double focal)
    : size_(info.size),
      base_(info.base),
      rig_(info.rig.empty() ? assumed_rig(info, focal) : info.rig),
      depths_{info.range.min + rig_.offset, info.range.max + rig_.offset} {
    for (const ViewInfo& view : info.views) {
        positions_.push_back(view.position);
        cameras_.push_back(*rig_.camera_at(view.position));
    }
}

Camera CameraPath::at(double position) const {
    if (cameras_.size() == 1) {
        Camera camera = cameras_[0];
        camera.centre = camera.centre + camera.rotation.x * (step() * (position - positions_[0]));
        camera.lens.centre_x += rig_.offset * (position - positions_[0]);
        return camera;
    }
    const size_t next =
        std::lower_bound(positions_.begin() + 1, positions_.end() - 1, position) - positions_.begin();
    return interpolate(cameras_[next - 1], cameras_[next],
                       (position - positions_[next - 1]) / (positions_[next] - positions_[next - 1]));
}

std::optional<double> CameraPath::position_of(const Camera& camera) const {
    if (!rig_.is_row) return std::nullopt;
    for (size_t view = 0; view < cameras_.size(); ++view) {
        if (cameras_[view] == camera) return positions_[view];
    }
    const double position =
        positions_[0] + dot(camera.centre - cameras_[0].centre, cameras_[0].rotation.x) / step();
    return same_view(at(position), camera, size_, depths_.max / rig_.scale) ? std::optional(position)
                                                                            : std::nullopt;
}

// Shifting the principal point with the camera keeps the plane at scale / `plane` in its place.
Camera CameraPath::moved(Camera camera, double aside, const Move& move, double plane) const {
    for (const double value : {move.y, move.z, move.yaw, move.pitch, move.roll})
        check_magnitude(value, "a move");
    constexpr double kDegree = std::numbers::pi / 180;
    camera.centre = camera.centre + (camera.rotation.z * move.z - camera.rotation.y * move.y) * step();
    camera.rotation =
        (rotation_about({0, move.yaw * kDegree, 0}) * rotation_about({move.pitch * kDegree, 0, 0}) *
         rotation_about({0, 0, move.roll * kDegree}))
            .transposed() *
        camera.rotation;
    camera.centre = camera.centre + camera.rotation.x * (aside * step());
    camera.lens.centre_x += plane * aside * step() * camera.lens.focal_x / rig_.scale;
    camera.lens.centre_y -= plane * move.y * step() * camera.lens.focal_y / rig_.scale;
    return camera;
}

Camera CameraPath::viewpoint(double position, double aside, const Move& move, double convergence) const {
    check_magnitude(position + aside, "pos");
    check_magnitude(convergence, "converge");
    // On a row the views stay a row, however they turn. On any other path they follow it.
    Camera camera = at(rig_.is_row ? position : position + aside);
    if (rig_.is_row) {
        camera.lens.centre_x += convergence * (position - positions_[base_]);
    } else if (convergence > 0) {
        const Vector3 seen = camera.project(
            cameras_[base_].point_at(size_.width / 2.0, size_.height / 2.0, rig_.scale / convergence));
        if (seen.z > 0) camera.lens.centre_x += size_.width / 2.0 - seen.x / seen.z;
    }
    return moved(camera, rig_.is_row ? aside : 0, move, convergence + rig_.offset);
}

Camera CameraPath::viewpoint(const Camera& camera, double aside, const Move& move, double convergence) const {
    return moved(camera, aside, move, convergence + rig_.offset);
}

void set_cameras(SceneInfo& info, std::vector<RigCamera> cameras, std::span<const size_t> views,
                 DisparityRange depths, double scale) {
    const Rig& rig = info.rig = make_rig(std::move(cameras), views, info.size);
    for (size_t view = 0; view < views.size(); ++view)
        info.views[view].position = *rig.cameras[views[view]].position;
    const DisparityRange range = depths.scaled(rig.scale / scale);
    info.range =
        info.has_depth() ? DisparityRange{range.min - rig.offset, range.max - rig.offset} : DisparityRange{};
    info.focal = rig.offset == 0 ? rig.cameras[views[0]].camera.lens.focal_x : 0;
    info.baseline = rig.offset == 0 ? rig.scale / info.focal : 0;
}

}  // namespace ff3d::rig
