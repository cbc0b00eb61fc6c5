// The list of a rendered view's holes, or disocclusions. A renderer records it for the texture fill and the
// temporal fill.
#pragma once

#include <span>
#include <vector>

#include "core/camera.h"
#include "filters/render/holes/row_fill.h"

namespace ff3d {

struct Gap {
    int begin = 0;
    int end = 0;
    uint16_t code = 0;  // of the background
    // How many pixels on each side are that background, up to Gaps::reach().
    int left_room = 0;
    int right_room = 0;
};

class Gaps {
public:
    void reset(int rows, int reach);
    // `codes` is the row that the holes were closed in. Different rows may be set at once.
    void set_row(int y, std::span<const Hole> holes, const uint16_t* codes, int width);

    int height() const { return static_cast<int>(rows_.size()); }
    std::span<const Gap> row(int y) const { return rows_[y]; }

private:
    int reach_ = 0;
    std::vector<std::vector<Gap>> rows_;
};

// Maps a pixel of a rendered view to the same point in a stored view. Coordinates count from the centre of
// the first pixel.
struct InverseWarp {
    Matrix3 matrix;
    Vector3 parallax;
    // What a code stands for: how many times the parallax is added.
    DisparityRange nearness;

    // The third coordinate is the code in the stored view.
    Vector3 operator()(double x, double y, double code) const {
        const double near = nearness.disparity(code);
        const Vector3 point = matrix * Vector3{x + 0.5, y + 0.5, 1} + parallax * near;
        return {point.x / point.z - 0.5, point.y / point.z - 0.5,
                nearness.max > nearness.min ? (near / point.z - nearness.min) / nearness.step() : 0};
    }
};

}  // namespace ff3d
