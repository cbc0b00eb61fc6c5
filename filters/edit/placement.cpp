#include "filters/edit/placement.h"

#include "core/error.h"

namespace ff3d {
namespace {

// A mirrored picture shows a mirrored world. The axis is chosen so that an upright camera stays upright.
Camera placed_camera(const Camera& camera, const Placement& placement) {
    Matrix3 mirror;
    if (placement.determinant() < 0) (placement.xx < 0 ? mirror.x.x : mirror.y.y) = -1;
    const Lens& lens = camera.lens;
    const Matrix3 projection =
        Matrix3{{placement.xx, placement.xy, placement.dx}, {placement.yx, placement.yy, placement.dy}} *
        Matrix3{{lens.focal_x, lens.skew, lens.centre_x}, {0, lens.focal_y, lens.centre_y}} *
        camera.rotation * mirror;
    // The RQ decomposition parts it into a lens and a rotation again.
    const Vector3 forward = normalised(projection.z);
    const Vector3 down = normalised(projection.y - forward * dot(projection.y, forward));
    const Vector3 right = cross(down, forward);
    return {{dot(projection.x, right), dot(projection.y, down), dot(projection.x, down),
             dot(projection.x, forward), dot(projection.y, forward)},
            {right, down, forward},
            mirror * camera.centre};
}

void reverse_views(SceneInfo& scene) {
    const double ends = scene.views.front().position + scene.views.back().position;
    std::ranges::reverse(scene.views);
    scene.base = scene.view_count() - 1 - scene.base;
    for (ViewInfo& view : scene.views) view.position = ends - view.position;
    for (RigCamera& camera : scene.rig.cameras) {
        if (camera.position) camera.position = ends - *camera.position;
    }
}

}  // namespace

Placement Placement::of_window(Rect window, Size size) {
    const double across = 1.0 * size.width / window.width, down = 1.0 * size.height / window.height;
    return {across, 0, -window.x * across, 0, down, -window.y * down};
}

Placement Placement::flip(Size size, bool across, bool down) {
    return {across ? -1.0 : 1,           0, across ? 1.0 * size.width : 0, 0, down ? -1.0 : 1,
            down ? 1.0 * size.height : 0};
}

Placement Placement::turn(Size from, Size to, double radians) {
    const double cosine = std::cos(radians), sine = std::sin(radians);
    return shift(to.width / 2.0, to.height / 2.0)
        .after({cosine, -sine, 0, sine, cosine, 0})
        .after(shift(-from.width / 2.0, -from.height / 2.0));
}

Placement Placement::after(const Placement& first) const {
    return {xx * first.xx + xy * first.yx, xx * first.xy + xy * first.yy, xx * first.dx + xy * first.dy + dx,
            yx * first.xx + yy * first.yx, yx * first.xy + yy * first.yy, yx * first.dx + yy * first.dy + dy};
}

Placement Placement::inverse() const {
    const double area = determinant();
    return Placement{yy / area, -xy / area, 0, -yx / area, xx / area, 0}.after(shift(-dx, -dy));
}

bool Placement::keeps_rows() const {
    // A disparity of 100 pixels then strays a fifth of a pixel from its row, as in rotate=3.14.
    constexpr double kMaxSlope = 0.002;
    return std::abs(yx) <= kMaxSlope * std::abs(xx);
}

double Placement::disparity_factor() const {
    return keeps_rows() ? std::abs(xx) : std::sqrt(std::abs(determinant()));
}

SceneInfo placed_scene(const SceneInfo& scene, const Placement& placement, Size size) {
    require(placement.keeps_rows() || scene.view_count() == 1 || !scene.rig.is_row,
            "these views lie side by side, and would not once they are turned. Take one view with its depth, "
            "turn that, and render the others anew, as in dibr=views=1,mvdapply=transpose,dibr=views=2");
    const double factor = placement.disparity_factor();
    SceneInfo result = scene;
    result.size = size;
    result.range = scene.range.scaled(factor);
    result.focal *= factor;
    result.capture = scene.capture.scaled(factor);
    result.rig.scale *= factor;
    result.rig.offset *= factor;
    for (RigCamera& camera : result.rig.cameras) camera.camera = placed_camera(camera.camera, placement);
    if (placement.reverses_rows()) reverse_views(result);
    return result;
}

}  // namespace ff3d
