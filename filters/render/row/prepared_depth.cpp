#include "filters/render/row/prepared_depth.h"

#include "core/rows.h"

namespace ff3d {

DepthRecipe::DepthRecipe(const SceneInfo& info, int view, const DepthPlane& map, EdgeTreatment edges,
                         PlaneBuffer<uint16_t>& scratch, Executor& executor)
    : size_(info.size), map_(map) {
    if (const std::optional<uint16_t> unknown = info.views[view].unknown)
        filler_.emplace(map, *unknown, info.range.code(0));
    if (map.size() != size_) {
        if (filler_) {
            map_ = scratch.reshape(map.size());
            filler_->fill(map_, executor);
            filler_.reset();
        }
        // Enlarging linearly and then steepening gives smooth outlines, where repeating samples gives stairs.
        resampler_.emplace(map.size(), size_,
                           map.width > size_.width ? Interpolation::kNearest : Interpolation::kLinear);
    }
    // Outlines take up a share of the picture rather than a number of pixels: about one pixel at this size.
    constexpr double kUnitSide = 620;

    const double scale = std::sqrt(static_cast<double>(size_.area())) / kUnitSide;
    blur_ = edges.sharpen ? edge_width(std::clamp(round_to_int(16 * scale), 4, kMaxEdgeReach)) : 1;
    if (blur_ > kBlurOfSharpMaps)
        steepening_ = {std::clamp(round_to_int(0.6 * blur_), 1, kMaxEdgeReach), info.range.codes_in(scale)};
    // Where in its ramp a blurred edge really lies is uncertain, and background on an object shows less
    // than a piece of the object left behind.
    const int reach = edges.widen >= 0 ? edges.widen : std::max(round_to_int(scale + 0.15 * (blur_ - 1)), 1);
    widening_ = {std::min(reach, kMaxEdgeReach),
                 std::min(edges.any_direction ? reach : (reach + 1) / 2, kMaxEdgeReach),
                 static_cast<uint16_t>(info.range.codes_in(0.25 * scale))};
}

// How many pixels the map takes to cross an edge: 1 if it is sharp, about 3 sigma after a Gaussian blur.
// A step of height h adds k * h^2 to the squared differences at a long lag of k, however blurred it is,
// but only h^2 / width at a lag of 1.
double DepthRecipe::edge_width(int lag) const {
    constexpr int kRowsSampled = 32;
    PreparedRows rows(*this);
    int64_t close = 0;
    int64_t apart = 0;
    for (int index = 0; index < kRowsSampled; ++index) {
        const uint16_t* row = rows.loaded((2 * index + 1) * size_.height / (2 * kRowsSampled));
        close += squared_differences(row, size_.width, 1);
        apart += squared_differences(row, size_.width, lag);
    }
    return close > 0 ? static_cast<double>(apart) / static_cast<double>(close * lag) : 1;
}

void DepthRecipe::prepare_all(const DepthPlane& to, Executor& executor) const {
    executor.for_sweeps(to.height, [&](Sweep& sweep) {
        PreparedRows rows(*this);
        while (const std::optional<int> y = sweep.next()) rows.prepare(*y, to.row(*y));
    });
}

PreparedRows::PreparedRows(const DepthRecipe& recipe)
    : recipe_(recipe),
      scratch_(recipe.size_.width),
      loaded_(recipe.size_,
              2 * (recipe.steepening_ ? recipe.steepening_->radius : recipe.widening_.rows) + 1),
      steepened_(recipe.size_, recipe.steepening_ ? 2 * recipe.widening_.rows + 1 : 1) {
    if (recipe.resampler_) reader_.emplace(*recipe.resampler_, as_samples(recipe.map_));
}

const uint16_t* PreparedRows::loaded(int y) {
    return loaded_.get(y, [&](int row, uint16_t* to) {
        const int width = recipe_.size_.width;
        if (reader_) {
            store_row(reader_->row(row), as_samples({to, 0, width, 1}), 0);
        } else if (recipe_.filler_) {
            recipe_.filler_->fill_row(row, to, scratch_.data());
        } else {
            std::copy_n(recipe_.map_.row(row), width, to);
        }
    });
}

const uint16_t* PreparedRows::steepened(int y) {
    if (!recipe_.steepening_) return loaded(y);
    const Steepening& steepening = *recipe_.steepening_;
    return steepened_.get(y, [&](int row, uint16_t* to) {
        const int radius = steepening.radius;
        steepen_depth_row(
            {loaded(row - radius), loaded(row - 1), loaded(row), loaded(row + 1), loaded(row + radius)},
            recipe_.size_.width, steepening, to);
    });
}

void PreparedRows::prepare(int y, uint16_t* to) {
    const int reach = recipe_.widening_.rows;
    std::array<const uint16_t*, 2 * kMaxEdgeReach + 1> rows{};
    for (int offset = -reach; offset <= reach; ++offset) rows[reach + offset] = steepened(y + offset);
    widen_depth_row(rows.data() + reach, recipe_.size_.width, recipe_.widening_, to);
}

}  // namespace ff3d
