// A picture laid out for block matching: the patch around any pixel is 64 adjacent bytes.
#pragma once

#include "core/guide.h"

namespace ff3d {

// Motion is found for cells of this side, each by a patch that reaches a little beyond it.
inline constexpr int kCellSide = 4;
// A patch has eight columns, each of six luma samples and of Cb and Cr at its middle.
inline constexpr int kPatchSide = 8;
inline constexpr int kPatchBytes = kPatchSide * kPatchSide;

class Patches {
public:
    enum class Rows {
        kAll,
        kOfCells,  // enough for the picture whose cells are looked for in another
    };
    void build(const Guide& guide, Rows rows);

    Size size() const { return size_; }
    // The patch of the cell whose corner is that pixel. Either coordinate may lie up to a cell outside the
    // picture.
    const uint8_t* at(int x, int y) const {
        return storage_.data() + (y + kBorder) * stride_ + ptrdiff_t{x + kBorder} * kPatchSide;
    }

private:
    static constexpr int kBorder = kCellSide;

    Size size_;
    ptrdiff_t stride_ = 0;
    Storage<uint8_t> storage_;
};

using PatchRows = std::array<const uint8_t*, kPatchSide>;
// to[8 * x + k] = rows[k][x]. `width` is a multiple of 16.
void interleave_rows(const PatchRows& rows, int width, uint8_t* to);

namespace reference {
void interleave_rows(const PatchRows& rows, int width, uint8_t* to);
}

}  // namespace ff3d
