// The global mode's prediction of a side view from the decoded base view and the decoded depth.
//
// Encoder and decoder must agree to the bit, and files must decode alike for ever. So this is integer
// arithmetic, it shares nothing with dibr, and it may change only with the format version. See
// docs/mvd-format.md.
#pragma once

#include <functional>

#include "core/scene.h"

namespace ff3d::mvd {

constexpr Size half_size(Size size) { return {ceil_div(size.width, 2), ceil_div(size.height, 2)}; }

// The side of the blocks, in pixels, in which the residual `holes` is on or off.
inline constexpr int kHoleBlock = 8;
inline constexpr int kTestViewpoints = 8;

class Predictor {
public:
    // `depth` is the decoded track. The scene and the base view must outlive the predictor's use.
    void prepare(const SceneInfo& info, const Picture& base, const SamplePlane& depth);

    // Calls sink(plane, y, samples) for each row, from the top; it may change the row, which has margins.
    // `depth`, unless it is empty, gets the view's depth at half size.
    using RowSink = std::function<void(int plane, int y, uint16_t* samples)>;
    void predict(int view, const DepthPlane& depth, const RowSink& sink) const;

    // The map that predict() gives, without the picture.
    void project_depth(int view, const DepthPlane& depth) const;

    // Sets the blocks of `view` that hold something the base view cannot show, and clears the others.
    void find_holes(int view, PlaneBuffer<uint8_t>& blocks) const;

private:
    const SceneInfo* info_ = nullptr;
    Picture base_;
    PlaneBuffer<uint16_t> decoded_;
    PlaneBuffer<uint16_t> snapped_;
};

}  // namespace ff3d::mvd
