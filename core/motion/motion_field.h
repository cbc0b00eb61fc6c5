// Block motion: where each cell of one picture lies in another, to a whole pixel.
#pragma once

#include <vector>

#include "core/motion/patches.h"

namespace ff3d {

struct MotionVector {
    int16_t x = 0;
    int16_t y = 0;

    static MotionVector of(int x, int y) { return {static_cast<int16_t>(x), static_cast<int16_t>(y)}; }
    MotionVector operator+(MotionVector other) const { return of(x + other.x, y + other.y); }
    bool operator==(const MotionVector&) const = default;
};

class MotionField {
public:
    struct Cell {
        MotionVector vector;
        // The sum of the patch's absolute differences; kOutside if the vector leaves the picture.
        uint16_t error = 0;
    };
    static constexpr uint16_t kOutside = UINT16_MAX;

    MotionField() = default;
    // Makes a field of zero vectors for pictures of that size.
    explicit MotionField(Size picture)
        : picture_(picture),
          grid_{ceil_div(picture.width, kCellSide), ceil_div(picture.height, kCellSide)},
          cells_(grid_.area()) {}

    Size picture() const { return picture_; }
    Size grid() const { return grid_; }
    Cell& at(int column, int row) { return cells_[row * grid_.width + column]; }
    const Cell& at(int column, int row) const { return cells_[row * grid_.width + column]; }
    // Returns the cell that holds that pixel, or the nearest cell for a pixel outside the picture.
    const Cell& at_pixel(int x, int y) const {
        return at(std::clamp(x / kCellSide, 0, grid_.width - 1),
                  std::clamp(y / kCellSide, 0, grid_.height - 1));
    }
    const std::vector<Cell>& cells() const { return cells_; }

    // Scales the field and its vectors to pictures of another size.
    MotionField resized(Size picture) const;
    // Chains two fields. `next` starts in the picture where this one ends.
    MotionField followed_by(const MotionField& next) const;

private:
    Size picture_;
    Size grid_;
    std::vector<Cell> cells_;
};

// Improves the vectors of `field`, by trying those of the neighbours and then small steps, and sets the
// errors.
void refine_motion(const Patches& from, const Patches& to, MotionField& field);

namespace reference {
int patch_error(const uint8_t* first, const uint8_t* second);
}

}  // namespace ff3d
