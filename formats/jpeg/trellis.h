// Trellis quantisation: rate-distortion optimised rounding for JPEG's run-length code.
#pragma once

#include "formats/jpeg/coefficients.h"

namespace ff3d::jpeg {

// `exact` comes from forward_dct().
Block round_to_steps(const Block& exact, const Steps& steps);

class Trellis {
public:
    // Estimates the symbols' costs and the Lagrange multiplier, from a component whose blocks are not yet
    // quantised.
    explicit Trellis(const Component& exact);

    Block quantise(const Block& exact) const;

private:
    float bits_for(int run, int level) const;

    Steps steps_;
    std::array<float, 256> symbol_bits_{};
    float error_per_bit_ = 0;
};

}  // namespace ff3d::jpeg
