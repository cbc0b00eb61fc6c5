// Turns a stored depth map into one that warps cleanly: known everywhere, of the view's size, with steep
// edges that enclose the outlines of their objects. It works row by row, so that a view that needs the
// map only once never stores it.
#pragma once

#include <optional>

#include "core/depth_fill.h"
#include "core/resample.h"
#include "core/row_cache.h"
#include "core/scene.h"
#include "filters/render/row/edge_kernels.h"

namespace ff3d {

struct EdgeTreatment {
    bool sharpen = true;
    int widen = -1;              // pixels; -1 follows the picture's size and the map's blur
    bool any_direction = false;  // whether views may move up and down as much as sideways
};

// The settings with which one map is prepared, which follow from its measured blur. The scene must outlive
// it.
class DepthRecipe {
public:
    // The map of `view` is prepared at info.size, with disparities as in info.range.
    DepthRecipe(const SceneInfo& info, int view, const DepthPlane& map, EdgeTreatment edges,
                PlaneBuffer<uint16_t>& scratch, Executor& executor);

    static constexpr double kBlurOfSharpMaps = 1.5;
    // How many pixels the map takes to cross an edge; 1 unless edges are sharpened.
    double blur() const { return blur_; }

    void prepare_all(const DepthPlane& to, Executor& executor) const;

private:
    friend class PreparedRows;
    double edge_width(int lag) const;

    Size size_;
    DepthPlane map_;
    std::optional<DepthFiller> filler_;
    std::optional<Resampler> resampler_;
    std::optional<Steepening> steepening_;
    double blur_ = 1;
    Widening widening_;
};

// Computes prepared rows on demand, for one thread. They are cheapest in order, up or down.
class PreparedRows {
public:
    explicit PreparedRows(const DepthRecipe& recipe);

    // `to` has margins.
    void prepare(int y, uint16_t* to);
    // Returns the row with unknown depth filled and at the view's size, but with its edges as stored.
    const uint16_t* loaded(int y);

    // The same, with blurred edges steepened.
    const uint16_t* steepened(int y);

private:
    const DepthRecipe& recipe_;
    Row<int32_t> scratch_;
    std::optional<Resampler::Reader> reader_;
    RowCache<uint16_t> loaded_;
    RowCache<uint16_t> steepened_;
};

}  // namespace ff3d
