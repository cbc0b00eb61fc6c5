// Follows the motion of a video from frame to frame.
#pragma once

#include <optional>

#include "core/motion/pyramid.h"

namespace ff3d {

class MotionTracker {
public:
    // Starts anew, as after a cut.
    void forget() { size_ = {}; }
    // Returns the motion from this frame back to the previous one, or nothing for the first frame. A large
    // guide is matched at half its size or less.
    std::optional<MotionField> next(const Guide& guide);

private:
    struct Frame {
        Patches patches;
        MotionPyramid pyramid;
    };
    Size size_;
    Guide smaller_, smallest_;
    Frame now_, before_;
};

// Motion compensation: to(x, y) = from((x, y) + motion). The planes have margins and one size, which need not
// be the field's. Reads outside the plane repeat its edge.
template <class T>
void move_plane(const Plane<T>& from, const MotionField& motion, const Plane<T>& to, Executor& executor) {
    const Size picture = motion.picture(), grid = motion.grid();
    const double across = 1.0 * to.width / picture.width, down = 1.0 * to.height / picture.height;
    const auto column_of = [&](int cell) {
        return cell == grid.width ? to.width : static_cast<int>(cell * kCellSide * across);
    };
    const auto row_of = [&](int cell) {
        return cell == grid.height ? to.height : static_cast<int>(cell * kCellSide * down);
    };
    executor.for_bands(grid.height, [&](int begin, int end) {
        for (int row = begin; row < end; ++row) {
            for (int first = 0, last = 0; first < grid.width; first = last) {
                const MotionVector vector = motion.at(first, row).vector;
                while (last < grid.width && motion.at(last, row).vector == vector) ++last;
                const int left = column_of(first), count = column_of(last) - left,
                          rise = round_to_int(vector.y * down);
                const int source =
                    std::clamp(left + round_to_int(vector.x * across), -kMargin, to.width + kMargin - count);
                for (int y = row_of(row); y < row_of(row + 1); ++y)
                    std::copy_n(from.clamped_row(y + rise) + source, count, to.row(y) + left);
            }
            for (int y = row_of(row); y < row_of(row + 1); ++y) extend_row(to.row(y), to.width);
        }
    });
}

}  // namespace ff3d
