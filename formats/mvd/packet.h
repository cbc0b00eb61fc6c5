// A packet of the mvd codec: one instant of every track. Each packet describes itself, so that packets
// of different files can follow each other. It lives in memory only; the container stores the tracks.
//
//   the fields of the description, as packet.cpp lists them
//   for each part:  u16 track, u8 codec, u16 width, u16 height, u32 + bytes config, u32 + bytes data
#pragma once

#include <vector>

#include "formats/bytes.h"
#include "formats/mvd/description.h"

namespace ff3d::mvd {

enum class TrackCodec { kH264, kFfv1 };

struct Part {
    int track = 0;  // an index into Description::tracks()
    TrackCodec codec = TrackCodec::kH264;
    Size coded_size;
    ByteSpan config;  // Matroska's CodecPrivate
    ByteSpan data;
};

struct Packet {
    Description description;
    // A picture each, in the order of the tracks. The first is the base view; others may be missing.
    std::vector<Part> parts;
};

Bytes write_packet(const Packet& packet);
// The parts point into `bytes`.
Packet read_packet(ByteSpan bytes);

}  // namespace ff3d::mvd
