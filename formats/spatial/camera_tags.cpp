#include "formats/spatial/camera_tags.h"

#include "core/error.h"

namespace ff3d::spatial {
namespace {

double distance_between_eyes(const SceneInfo& scene) {
    return scene.view_count() > 1 ? scene.views.back().position - scene.views[0].position : 1;
}

}  // namespace

CameraTags known_tags(const SceneInfo& scene) {
    const Capture& capture = scene.capture;
    const double step = distance_between_eyes(scene);
    return {capture.baseline * step, capture.focal > 0 ? field_of_view(capture.focal, scene.size.width) : 0,
            capture.screen ? std::optional(*capture.screen * step / scene.size.width) : std::nullopt};
}

ChosenTags choose_tags(const CameraTags& given, const SceneInfo& scene) {
    // The distance between human eyes, and the field of a phone's main camera.
    constexpr double kUsualBaseline = 63, kUsualField = 65;
    CameraTags found = known_tags(scene);
    // mvdmerge's baseline has no unit. No two cameras are under a millimetre apart, and few over a metre.
    if (found.baseline == 0)
        found.baseline =
            (scene.baseline < 1 ? 1000 * scene.baseline : scene.baseline) * distance_between_eyes(scene);
    if (found.field_of_view == 0 && scene.focal > 0)
        found.field_of_view = field_of_view(scene.focal, scene.size.width);
    std::string report;
    const auto choose = [&](const char* option, const char* unit, std::optional<double> set,
                            std::optional<double> known, double usual) {
        const double value = set.value_or(known.value_or(usual));
        report += concat(report.empty() ? "" : ", ", option, ' ', value, unit,
                         set     ? ""
                         : known ? " (from the scene)"
                                 : " (a default)");
        return value;
    };
    const auto positive = [](double value) { return value > 0 ? std::optional(value) : std::nullopt; };
    const CameraTags tags{
        choose("-baseline", " mm", positive(given.baseline), positive(found.baseline), kUsualBaseline),
        choose("-hfov", " degrees", positive(given.field_of_view), positive(found.field_of_view),
               kUsualField),
        choose("-disparity_adjustment", "", given.adjustment, found.adjustment, 0)};
    return {{std::min(tags.baseline, kWidestBaseline), tags.field_of_view,
             std::clamp(tags.adjustment.value_or(0), -1.0, 1.0)},
            report};
}

void require_pair(const SceneInfo& scene, std::string_view format) {
    require(scene.view_count() == 2, format, " holds two views, and this frame has ", scene.view_count(),
            "; add the filter dibr=views=2");
    require_row(scene);
}

void apply_tags(const CameraTags& tags, SceneInfo& scene) {
    const double step = distance_between_eyes(scene);
    scene.capture = {
        focal_of_field(tags.field_of_view, scene.size.width), tags.baseline / step,
        tags.adjustment ? std::optional(*tags.adjustment * scene.size.width / step) : std::nullopt};
    if (scene.focal == 0 && scene.capture.focal > 0 && scene.capture.baseline > 0 && scene.rig.empty() &&
        !scene.has_depth()) {
        scene.focal = scene.capture.focal;
        scene.baseline = scene.capture.baseline;
    }
}

}  // namespace ff3d::spatial
