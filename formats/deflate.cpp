#include "formats/deflate.h"

#include <zlib.h>

namespace ff3d {

Bytes deflated(ByteSpan bytes) {
    uLongf size = compressBound(bytes.size());
    Bytes packed(size);
    if (compress2(packed.data(), &size, bytes.data(), bytes.size(), Z_BEST_COMPRESSION) != Z_OK)
        throw std::bad_alloc();
    ByteWriter out;
    out.u32(bytes.size());
    out.append(ByteSpan(packed).first(size));
    return out.finish();
}

Bytes inflated(ByteSpan packed, size_t limit) {
    constexpr size_t kBestRatio = 1032;
    ByteReader in(packed, "compressed data");
    uLongf size = in.u32();
    require_intact(size <= limit && size <= kBestRatio * packed.size(), "compressed data claims ", size,
                   " bytes, which is too many");
    Bytes bytes(size);
    require_intact(
        uncompress(bytes.data(), &size, in.rest().data(), in.rest().size()) == Z_OK && size == bytes.size(),
        "compressed data is damaged");
    return bytes;
}

}  // namespace ff3d
