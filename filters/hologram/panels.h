// Converts between wave fields and the planes of a hologram frame. A panel is the plane of one colour.
#pragma once

#include "core/executor.h"
#include "core/picture.h"
#include "filters/hologram/field.h"

namespace ff3d::hologram {

// One of the two is empty. A complex plane has its real part in the left half, and its imaginary part in the
// right.
struct Panel {
    SamplePlane levels{};
    Plane<float> complex{};

    Size size() const { return complex.empty() ? levels.size() : Size{complex.width / 2, complex.height}; }
};
// R, G, B
using Panels = std::array<Panel, 3>;

// Returns the sample that stands for the encoding's value 1. The samples of a phase stop one short of a whole
// turn.
float full_scale(Encoding encoding, const SamplePlane& levels);

// Writes a wave to the panel, through an operation of Opcode::kEncode.
void store_panel(const float* wave, const Grid& grid, const Operation& encode, const Panel& panel,
                 Executor& executor);
// Gives a field the panel's values, for Opcode::kDecode. The grid has a sample for each pixel.
void load_panel(const Panel& panel, Encoding encoding, const Grid& grid, float* field, Executor& executor);

// Calls body(y, real parts, imaginary parts) for the first `height` rows of pixels, which it interpolates
// between the samples. Both rows have margins.
void for_field_rows(const float* field, const Grid& grid, int height, Executor& executor,
                    const std::function<void(int, float*, float*)>& body);

}  // namespace ff3d::hologram
