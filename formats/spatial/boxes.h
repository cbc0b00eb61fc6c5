// The boxes of the ISO base media file format, which MP4, QuickTime and HEIF share: a 32-bit size, a type of
// four letters, and a payload.
#pragma once

#include <optional>

#include "formats/bytes.h"

namespace ff3d::iso {

struct Box {
    std::string_view type;
    ByteSpan payload;
    bool is_whole = true;
};

// Splits the bytes into boxes, of which the last may be cut short.
std::vector<Box> read_boxes(ByteSpan bytes);
std::optional<Box> find_box(ByteSpan bytes, std::string_view type);

Bytes joined(std::initializer_list<ByteSpan> parts);
Bytes box(std::string_view type, std::initializer_list<ByteSpan> parts);
// A full box starts with a byte of version and three of flags.
Bytes full_box(std::string_view type, std::initializer_list<ByteSpan> parts, uint32_t version_and_flags = 0);
// Big-endian numbers of `size` bytes each.
Bytes numbers(int size, std::initializer_list<int64_t> values);

}  // namespace ff3d::iso
