// fit_maps() of fuse.h.
#include "core/error.h"
#include "core/statistics.h"
#include "filters/depth/fuse/fuse.h"
#include "filters/edit/depth_map.h"

namespace ff3d {
namespace {

// From the codes of `view` to disparity. The measured map says where each of its points shows in the other
// view.
std::optional<Line> relation(const Scene& scene, int measured, int view) {
    constexpr int kGrid = 96;
    const SceneInfo& info = scene.info;
    const DepthPlane &known = scene.depths[measured], &relative = scene.depths[view];
    const double move = (info.views[view].position - info.views[measured].position) / info.size.width;
    std::vector<std::array<double, 2>> pairs;
    for (int row = 0; row < kGrid; ++row) {
        for (int column = 0; column < kGrid; ++column) {
            const double u = (column + 0.5) / kGrid, v = (row + 0.5) / kGrid;
            const uint16_t code =
                known.at(static_cast<int>(u * known.width), static_cast<int>(v * known.height));
            const double disparity = info.range.disparity(code), there = u - disparity * move;
            if (code == info.views[measured].unknown || there < 0 || there >= 1) continue;
            const uint16_t other =
                relative.at(static_cast<int>(there * relative.width), static_cast<int>(v * relative.height));
            if (other != info.views[view].unknown) pairs.push_back({1.0 * other, disparity});
        }
    }
    return fit_line(pairs);
}

}  // namespace

Scene fit_maps(const Scene& scene, int measured, std::vector<PlaneBuffer<uint16_t>>& buffers,
               int& unrelated) {
    const SceneInfo& info = scene.info;
    require(measured < info.view_count() && info.views[measured].has_depth(), "fit=", measured,
            ", but that view has no depth");
    buffers.resize(info.views.size());
    Scene fitted = scene;
    for (int view = 0; view < info.view_count(); ++view) {
        if (view == measured || !info.views[view].has_depth()) continue;
        const std::optional<Line> line = relation(scene, measured, view);
        const std::optional<uint16_t> unknown = info.views[view].unknown;
        unrelated += line ? 0 : 1;
        fitted.depths[view] = line ? buffers[view].reshape(scene.depths[view].size()) : DepthPlane{};
        fitted.info.views[view] = {info.views[view].position, fitted.depths[view].size(),
                                   unknown ? std::optional<uint16_t>(0) : std::nullopt};
        if (line)
            recode({scene.depths[view], {(*line)(0), (*line)(kMaxCode)}, unknown}, info.range,
                   unknown.has_value(), fitted.depths[view]);
    }
    return fitted;
}

}  // namespace ff3d
