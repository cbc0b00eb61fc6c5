// JPEG3D version 2: an MPO in fewer bytes, from which the same bytes can be had again.
#pragma once

#include "formats/jpeg/segments.h"

namespace ff3d::photo {

Bytes pack_mpo(ByteSpan mpo);

bool is_packed_mpo(const jpeg::Header& header);
// These throw as jpeg3d::read_payload() does.
struct PackedViews {
    int count, base;
};
PackedViews views_of_packed_mpo(const jpeg::Header& header);
Bytes unpack_mpo(ByteSpan file);

}  // namespace ff3d::photo
