// A cache of lazily computed rows.
#pragma once

#include <vector>

#include "core/plane.h"

namespace ff3d {

// The rows of a plane that is computed on demand. Any `rows` adjacent ones can be held at once.
template <class T>
class RowCache {
public:
    RowCache(Size size, int rows)
        : size_(size), ring_(size.width, rows), held_(std::bit_ceil(static_cast<unsigned>(rows)), -1) {}

    // Returns row y, and first calls compute(y, row) if it is not cached. Rows outside the plane, and the
    // margins, repeat the plane's edges.
    template <class Compute>
    const T* get(int y, const Compute& compute) {
        y = std::clamp(y, 0, size_.height - 1);
        T* row = ring_.row(y);
        if (int& held = held_[y & (held_.size() - 1)]; held != y) {
            compute(y, row);
            extend_row(row, size_.width);
            held = y;
        }
        return row;
    }

private:
    Size size_;
    RowRing<T> ring_;
    std::vector<int> held_;
};

}  // namespace ff3d
