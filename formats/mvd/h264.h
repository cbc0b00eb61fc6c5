// The little of H.264 that the container needs. Access units are NAL units, each after its 32-bit length.
#pragma once

#include "core/picture.h"
#include "formats/bytes.h"

namespace ff3d::mvd {

// Drops the 700 bytes in which x264 records its settings: with a track for each view and map, they can
// outweigh a short clip.
Bytes without_encoder_settings(ByteSpan access_unit);

// The AVCDecoderConfigurationRecord for a keyframe that carries its parameter sets.
Bytes decoder_configuration(ByteSpan keyframe, const PictureFormat& format);

}  // namespace ff3d::mvd
