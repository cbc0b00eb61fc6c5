// The H.264 bitstream helpers that the container needs. An access unit is a series of NAL units with 32-bit
// length prefixes.
#pragma once

#include <optional>
#include <string>

#include "core/picture.h"
#include "formats/bytes.h"

namespace ff3d::mvd {

// Drops the 700 bytes in which x264 records its settings: with a track for each view and map, they can
// outweigh a short clip.
Bytes without_encoder_settings(ByteSpan access_unit);

// The AVCDecoderConfigurationRecord for a keyframe that carries its parameter sets.
Bytes decoder_configuration(ByteSpan keyframe, const PictureFormat& format);

// The lowest level, such as "4.1", that allows pictures of that size and rate with so many references.
std::string lowest_level(Size size, double pictures_per_second, int references);

// A frame's amendment of the file's description travels in its access unit, as SEI, which every muxer keeps.
Bytes with_amendment(ByteSpan access_unit, std::string_view amendment);
struct AmendedUnit {
    Bytes access_unit;  // without it
    std::string amendment;
};
// Splits the amendment off an access unit; returns nothing if it has none.
std::optional<AmendedUnit> take_amendment(ByteSpan access_unit);

// A keyframe of one grey macroblock. A track of these carries the amendments where no other is H.264.
Bytes blank_keyframe();

}  // namespace ff3d::mvd
