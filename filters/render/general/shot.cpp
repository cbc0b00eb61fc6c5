#include "filters/render/general/shot.h"

#include "core/error.h"

namespace ff3d::rig {

std::optional<Shot> plan_shot(const SceneInfo& info, const CameraPath& path, const std::string& name,
                              const Move& move, ViewRow& row) {
    // A title shows the same from everywhere.
    if (info.flat) return std::nullopt;
    const Camera* named = nullptr;
    if (!name.empty()) {
        require(!info.rig.empty(), "camera=", name,
                " needs a calibration; give mvdmerge cameras=FILE, or use pos");
        named = &info.rig.cameras[find_camera(info.rig.cameras, name)].camera;
        if (const std::optional<double> position = path.position_of(*named)) {
            row.centre = *position;
            named = nullptr;
        }
    }
    if (named == nullptr && info.rig.is_row && move == Move{}) return std::nullopt;

    Shot shot{{}, path.depths()};
    for (int index = 0; index < row.views; ++index) {
        const double aside = row[index].position - row.centre;
        const Camera& camera = shot.cameras.emplace_back(
            named != nullptr ? path.viewpoint(*named, aside, move, row.convergence)
                             : path.viewpoint(row.centre, aside, move, row.convergence));
        bool only_turns = false;
        for (int view = 0; view < info.view_count(); ++view)
            only_turns = only_turns || length(path.of_view(view).centre - camera.centre) < 1e-6 * path.step();
        if (!only_turns && !info.incomplete) require_depth(info);
    }
    // Moving in brings things nearer, and turning changes the distance along the axis a little.
    constexpr double kLeeway = 1.2;
    const auto after_move = [&](double depth) {
        return depth / std::max(1 - depth * move.z * path.step() / path.rig().scale, 0.25);
    };
    shot.depths = {std::max(after_move(shot.depths.min), 0.0) / kLeeway,
                   std::max(after_move(shot.depths.max), 0.0) * kLeeway};
    return shot;
}

}  // namespace ff3d::rig
