// A hologram's three colour planes as a frame holds them.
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
};
// R, G, B
using Panels = std::array<Panel, 3>;

// Between a panel and the window of a field of encoded values. The levels of a phase stop one short of a
// whole turn.
void store_panel(const float* field, const Grid& grid, Encoding encoding, const Panel& panel,
                 Executor& executor);
void load_panel(const Panel& panel, Encoding encoding, const Grid& grid, float* field, Executor& executor);

// Calls body(y, real parts, imaginary parts) for each row of the window. Both rows have margins.
void for_field_rows(const float* field, const Grid& grid, Executor& executor,
                    const std::function<void(int, float*, float*)>& body);

}  // namespace ff3d::hologram
