#pragma once

#include "formats/bytes.h"

namespace ff3d::fuzz {

void parse_exr(ByteSpan input);
std::vector<Bytes> exr_seeds();

}  // namespace ff3d::fuzz
