#pragma once

#include "formats/bytes.h"

namespace ff3d::fuzz {

void parse_phone_photo(ByteSpan input);
std::vector<Bytes> heic_seeds();
std::vector<Bytes> phone_jpeg_seeds();

}  // namespace ff3d::fuzz
