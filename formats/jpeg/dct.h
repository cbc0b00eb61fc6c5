// The 8x8 cosine transform in integers. The inverse is part of the JPEG3D format.
#pragma once

#include <array>
#include <cstdint>

namespace ff3d::jpeg {

using Matrix = std::array<int32_t, 64>;

// 4096 cos(k pi / 16)
inline constexpr std::array kCosines{4096, 4017, 3784, 3406, 2896, 2276, 1567, 799, 0};

// Row u holds the orthonormal basis function of frequency u, times 8192.
constexpr Matrix cosine_basis(bool transposed) {
    Matrix basis{};
    for (int u = 0; u < 8; ++u) {
        for (int x = 0; x < 8; ++x) {
            const int turn = u == 0 ? 4 : (2 * x + 1) * u % 32;
            const int angle = turn > 16 ? 32 - turn : turn;
            basis[transposed ? 8 * x + u : 8 * u + x] = angle > 8 ? -kCosines[16 - angle] : kCosines[angle];
        }
    }
    return basis;
}

// Replaces B by transpose(M) B M. The first product is rounded off by 9 bits, and the second by `shift`.
// B lies within +-2048.
void transform_block(const Matrix& matrix, int shift, Matrix& block);

namespace reference {
void transform_block(const Matrix& matrix, int shift, Matrix& block);
}

inline void inverse_dct(Matrix& block) {
    static constexpr Matrix kBasis = cosine_basis(false);
    transform_block(kBasis, 17, block);
}

// The forward transform keeps three bits of fraction.
inline constexpr int kForwardGain = 8;
inline void forward_dct(Matrix& block) {
    static constexpr Matrix kBasis = cosine_basis(true);
    transform_block(kBasis, 14, block);
}

}  // namespace ff3d::jpeg
