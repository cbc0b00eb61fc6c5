#pragma once

#include <vector>

#include "formats/bytes.h"

namespace ff3d::fuzz {

// A run of packets, as the demuxer makes them, through decoding, assembly and prediction.
void decode_mvd_stream(ByteSpan input);
std::vector<Bytes> mvd_stream_seeds();

void check_fixity(ByteSpan input);
// The first is a small Matroska file of two clusters with checksums.
std::vector<Bytes> fixity_seeds();

}  // namespace ff3d::fuzz
