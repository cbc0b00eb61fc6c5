#include "filters/render/row/view_row.h"

#include "core/limits.h"

namespace ff3d {

ViewRow ViewRow::over(const SceneInfo& stored, int views, std::optional<double> centre,
                      std::optional<double> span, double convergence) {
    const double first = stored.views.front().position;
    const double last = stored.views.back().position;
    const ViewRow row{views,
                      centre.value_or(views == 1 ? stored.views[stored.base].position : (first + last) / 2),
                      span.value_or(last > first ? last - first : 1), convergence};
    check_magnitude(row.centre, "pos");
    check_magnitude(row.span, "span");
    return row;
}

SceneInfo ViewRow::describe(const SceneInfo& stored, const Framing& framing, bool with_depth) const {
    require(spacing() >= 0, "span is ", span,
            ", but the views of an MVD frame run from left to right; a layout may have it negative");
    SceneInfo info = even_row(stored.format, framing.layout.view, views, with_depth && stored.has_depth());
    const double scale = 1.0 * framing.scaled.width / stored.size.width;
    if (info.has_depth()) {
        info.range = DisparityRange{stored.range.min - convergence, stored.range.max - convergence}.scaled(
            scale * spacing());
    }
    // Once the views converge, disparity is no longer the reciprocal of distance.
    if (convergence == 0) {
        info.focal = stored.focal * scale;
        info.baseline = stored.baseline * spacing();
    }
    const Capture& capture = stored.capture;
    info.capture = {capture.focal * scale, capture.baseline * spacing()};
    // Views that have been converged need no further shift.
    if (capture.screen) info.capture.screen = convergence == 0 ? *capture.screen * scale * spacing() : 0;
    info.incomplete = stored.incomplete;
    info.source_jpeg = stored.source_jpeg;
    return info;
}

}  // namespace ff3d
