#include "formats/jpeg/dct.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "formats/jpeg/dct.cpp"
#include <hwy/foreach_target.h>

#include "core/simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace ff3d::jpeg::HWY_NAMESPACE {

using namespace ff3d::HWY_NAMESPACE;

// Each row of the result is a weighted sum of `rows`, so nothing needs transposing.
template <int kRowStep, int kTermStep>
HWY_INLINE void combine_rows(const Matrix& weights, const Matrix& rows, int shift, Matrix& result) {
    const hn::CappedTag<int32_t, 8> d;
    for (int y = 0; y < 8; ++y) {
        for (int x = 0; x < 8; x += lanes(d)) {
            auto sum = hn::Set(d, 1 << (shift - 1));
            HWY_UNROLL(8)
            for (int k = 0; k < 8; ++k) {
                sum = hn::Add(sum, hn::Mul(hn::Set(d, weights[y * kRowStep + k * kTermStep]),
                                           hn::LoadU(d, &rows[8 * k + x])));
            }
            hn::StoreU(hn::ShiftRightSame(sum, shift), d, &result[8 * y + x]);
        }
    }
}

void transform_block(const Matrix& matrix, int shift, Matrix& block) {
    Matrix half;
    combine_rows<1, 8>(matrix, block, 9, half);
    combine_rows<8, 1>(half, matrix, shift, block);
}

}  // namespace ff3d::jpeg::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace ff3d::jpeg {

HWY_EXPORT(transform_block);

void transform_block(const Matrix& matrix, int shift, Matrix& block) {
    HWY_DYNAMIC_DISPATCH(transform_block)(matrix, shift, block);
}

void reference::transform_block(const Matrix& matrix, int shift, Matrix& block) {
    Matrix half{}, whole{};
    for (int i = 0; i < 64; ++i) {
        for (int k = 0; k < 8; ++k) half[i] += matrix[8 * k + i / 8] * block[8 * k + i % 8];
        half[i] = (half[i] + 256) >> 9;
    }
    for (int i = 0; i < 64; ++i) {
        for (int k = 0; k < 8; ++k) whole[i] += half[i / 8 * 8 + k] * matrix[8 * k + i % 8];
        block[i] = (whole[i] + (1 << (shift - 1))) >> shift;
    }
}

}  // namespace ff3d::jpeg
#endif
