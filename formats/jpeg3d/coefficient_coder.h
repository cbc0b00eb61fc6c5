// Codes a JPEG's coefficients exactly, in fewer bytes than Huffman codes take. See docs/jpeg3d-format.md.
#pragma once

#include "formats/jpeg/coefficients.h"

namespace ff3d::jpeg3d {

// No coefficient is larger than jpeg::kMaxCoefficient.
Bytes encode_coefficients(std::span<jpeg::Component> components);
// The components have their grids and steps, and blocks of zeros.
void decode_coefficients(ByteSpan stream, std::span<jpeg::Component> components);

}  // namespace ff3d::jpeg3d
