// What containers need of an HEVC stream: its parameter sets, as ISO/IEC 14496-15 stores them.
#pragma once

#include "formats/bytes.h"

namespace ff3d::hevc {

// The layer id of a NAL unit of at least two bytes.
int layer_of(ByteSpan unit);

// The payload of an hvcC box, for 8-bit 4:2:0 whose units have lengths of four bytes. `units` are the
// encoder's headers, without start codes. Those of a second layer follow the first's, as FFmpeg's demuxer
// joins them, and the stream then says that its first layer is the left eye.
Bytes write_configuration(std::span<const ByteSpan> units);

// Whether FFmpeg's extradata, in either of its forms, has parameter sets of a second layer.
bool has_second_layer(ByteSpan extradata);

}  // namespace ff3d::hevc
