// Replaces unknown depth by the background beside it, since depth is mostly unknown where something hid it.
#pragma once

#include <cstdint>
#include <mutex>
#include <vector>

#include "core/executor.h"
#include "core/plane.h"

namespace ff3d {

// A run of unknown samples takes the farther of its two neighbours in the row. A wholly unknown row repeats
// the nearest known one. A wholly unknown map becomes `fallback`.
class DepthFiller {
public:
    DepthFiller(const DepthPlane& map, uint16_t unknown, uint16_t fallback)
        : map_(map), unknown_(unknown), fallback_(fallback) {}

    // `to` has margins, and `scratch` is a Row.
    void fill_row(int y, uint16_t* to, int32_t* scratch) const;
    // `to` is another plane of the map's size, with margins.
    void fill(const DepthPlane& to, Executor& executor) const;

private:
    // For each row the nearest that has a known sample; empty if none has. Few maps need it.
    const std::vector<int>& known_rows() const;
    DepthPlane map_;
    uint16_t unknown_;
    uint16_t fallback_;
    mutable std::once_flag searched_;
    mutable std::vector<int> known_rows_;
};

// Finds the runs of `value` in a row that has margins. Writes the begin and the end of each to `ends`, which
// is a Row. Returns how many numbers it wrote, at most width + 1.
int find_stretches(const uint16_t* row, int width, uint16_t value, int32_t* ends);

namespace reference {
int find_stretches(const uint16_t* row, int width, uint16_t value, int32_t* ends);
}

}  // namespace ff3d
