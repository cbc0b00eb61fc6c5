// Automatic stereo alignment: corrects a view's vertical offset, roll, scale and colours to match its
// neighbour.
#pragma once

#include <array>
#include <deque>
#include <span>

#include "core/statistics.h"
#include "filters/depth/stereo/landmarks.h"

namespace ff3d {

// With fewer feature matches than this, two views count as unrelated.
inline constexpr size_t kMinLandmarks = 6;

// A view's misalignment. A point `x` right of the centre and `y` below it lies too low by `lift` + `roll` * x
// + `zoom` * y. `lift` is a share of the height. `colours` correct the samples of each plane.
struct Alignment {
    double lift = 0;
    double roll = 0;
    double zoom = 0;
    std::array<Line, 3> colours{};

    bool moves() const { return lift != 0 || roll != 0 || zoom != 0; }
    bool recolours() const;
};

// Fits the geometric part, and removes the outliers from `landmarks`. They are in a guide of `size`.
Alignment fit_geometry(std::vector<Landmark>& landmarks, Size size);
std::array<Line, 3> fit_colours(std::span<const Landmark> landmarks, Size size, const Picture& reference,
                                const Picture& view);

// Averages a view's alignment over time, so that the picture does not tremble.
class SteadyAlignment {
public:
    static constexpr size_t kMemoryFrames = 24;

    void forget() { recent_.clear(); }
    // Returns the average. Corrections that are too small to matter become zero, so that a rectified view
    // stays as it is.
    Alignment next(const Alignment& measured, const Picture& view);

private:
    std::deque<Alignment> recent_;
};

// Writes the corrected view. Reads outside the picture repeat its edge.
void apply_alignment(const Picture& from, const Alignment& alignment, const Picture& to, Executor& executor);

}  // namespace ff3d
