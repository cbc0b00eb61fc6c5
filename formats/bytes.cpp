#include "formats/bytes.h"

namespace ff3d {

// Not inline, because GCC 12 then warns of overflows that cannot happen.
void ByteWriter::u8(size_t value) { bytes_.push_back(static_cast<uint8_t>(value)); }
void ByteWriter::append(ByteSpan bytes) { bytes_.insert(bytes_.end(), bytes.begin(), bytes.end()); }

}  // namespace ff3d
