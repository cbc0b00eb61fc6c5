// A JPEG as its quantised DCT coefficients. libjpeg does the entropy coding and nothing else, so that no
// sample depends on its version.
#pragma once

#include <array>

#include "core/geometry.h"
#include "formats/bytes.h"

namespace ff3d::jpeg {

inline constexpr int kBlockSide = 8;
inline constexpr int kBlockArea = 64;
// Row by row, not in zigzag order.
using Block = std::array<int16_t, kBlockArea>;
using Steps = std::array<uint16_t, kBlockArea>;

struct Component {
    Size sampling{1, 1};
    Size grid{};  // in blocks, without those that only fill a coding unit
    Steps steps{};
    std::vector<Block> blocks{};
};

struct Coefficients {
    Size size;
    std::vector<Component> components{};
    std::string damage{};  // libjpeg's first complaint, if part of the picture was lost
};

// Throws unless it is 8-bit grey or YCbCr, within the limits.
Coefficients read_coefficients(ByteSpan jpeg);
// Sequential, with optimised Huffman tables and no metadata.
Bytes write_coefficients(const Coefficients& picture);

// libjpeg's tables for a quality from 1 to 100, which may have a fraction.
Steps standard_steps(double quality, bool chroma);

}  // namespace ff3d::jpeg
