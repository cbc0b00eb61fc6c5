// zlib, with the length of the original in front.
#pragma once

#include "formats/bytes.h"

namespace ff3d {

Bytes deflated(ByteSpan bytes);
// Refuses more than `limit` bytes before it allocates them.
Bytes inflated(ByteSpan packed, size_t limit);

}  // namespace ff3d
