// Brings a view of a real camera into line with its neighbour.
#pragma once

#include <array>
#include <deque>
#include <span>

#include "core/statistics.h"
#include "filters/depth/stereo/landmarks.h"

namespace ff3d {

// With fewer landmarks than this, two views have nothing in common.
inline constexpr size_t kMinLandmarks = 6;

// What belongs `x` right of the centre and `y` below it lies in the view `lift` + `roll` * x + `zoom` * y
// lower. `lift` is a share of the height. `colours` correct the samples of each plane.
struct Alignment {
    double lift = 0;
    double roll = 0;
    double zoom = 0;
    std::array<Line, 3> colours{};

    bool moves() const { return lift != 0 || roll != 0 || zoom != 0; }
    bool recolours() const;
};

// Drops the landmarks that do not fit the others. They are in a guide of `size`.
Alignment fit_geometry(std::vector<Landmark>& landmarks, Size size);
std::array<Line, 3> fit_colours(std::span<const Landmark> landmarks, Size size, const Picture& reference,
                                const Picture& view);

// Averages a view's alignment over time, so that the picture does not tremble.
class SteadyAlignment {
public:
    static constexpr size_t kMemoryFrames = 24;

    void forget() { recent_.clear(); }
    // What is too small to matter comes out as no change at all, so that a rectified view stays as it is.
    Alignment next(const Alignment& measured, const Picture& view);

private:
    std::deque<Alignment> recent_;
};

// What moves in from outside repeats the edge.
void apply_alignment(const Picture& from, const Alignment& alignment, const Picture& to, Executor& executor);

}  // namespace ff3d
