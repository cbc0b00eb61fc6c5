#include "core/motion/patches.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/motion/patches.cpp"
#include <hwy/foreach_target.h>

#include "core/simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace ff3d::HWY_NAMESPACE {

void interleave_rows(const PatchRows& rows, int width, uint8_t* to) {
    const hn::Full128<uint8_t> bytes;
    const hn::Full128<uint16_t> pairs;
    const hn::Full128<uint32_t> quads;
    for (int x = 0; x < width; x += lanes(bytes)) {
        const auto pair = [&](int row, bool upper) HWY_ATTR {
            const auto first = hn::LoadU(bytes, rows[row] + x), second = hn::LoadU(bytes, rows[row + 1] + x);
            return hn::BitCast(pairs, upper ? hn::InterleaveUpper(bytes, first, second)
                                            : hn::InterleaveLower(bytes, first, second));
        };
        HWY_UNROLL(4)
        for (int quarter = 0; quarter < 4; ++quarter) {
            const auto quad = [&](int row) HWY_ATTR {
                const auto first = pair(row, quarter >= 2), second = pair(row + 2, quarter >= 2);
                return hn::BitCast(quads, quarter % 2 != 0 ? hn::InterleaveUpper(pairs, first, second)
                                                           : hn::InterleaveLower(pairs, first, second));
            };
            uint8_t* columns = to + ptrdiff_t{x + 4 * quarter} * kPatchSide;
            hn::StoreU(hn::BitCast(bytes, hn::InterleaveLower(quads, quad(0), quad(4))), bytes, columns);
            hn::StoreU(hn::BitCast(bytes, hn::InterleaveUpper(quads, quad(0), quad(4))), bytes,
                       columns + lanes(bytes));
        }
    }
}

}  // namespace ff3d::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace ff3d {

HWY_EXPORT(interleave_rows);

void interleave_rows(const PatchRows& rows, int width, uint8_t* to) {
    HWY_DYNAMIC_DISPATCH(interleave_rows)(rows, width, to);
}

void reference::interleave_rows(const PatchRows& rows, int width, uint8_t* to) {
    for (int index = 0; index < width * kPatchSide; ++index)
        to[index] = rows[index % kPatchSide][index / kPatchSide];
}

void Patches::build(const Guide& guide, Rows rows) {
    size_ = guide.size();
    const int columns = round_up(size_.width + 2 * kBorder + kPatchSide, 16);
    stride_ = ptrdiff_t{columns} * kPatchSide;
    storage_.reserve(stride_ * (size_.height + 2 * kBorder));
    constexpr int kLeft = -kBorder - (kPatchSide - kCellSide) / 2;
    for (int y = -kBorder; y < size_.height + kBorder; y += rows == Rows::kAll ? 1 : kCellSide) {
        const auto row = [&](int plane, int offset) { return guide[plane].clamped_row(y + offset) + kLeft; };
        interleave_rows(
            {row(0, -1), row(0, 0), row(0, 1), row(0, 2), row(0, 3), row(0, 4), row(1, 1), row(2, 2)},
            columns, storage_.data() + (y + kBorder) * stride_);
    }
}

}  // namespace ff3d
#endif
