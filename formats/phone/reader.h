// Opens a phone's photo with depth or a second eye, as JPEG or HEIC. See docs/spatial.md.
#pragma once

#include "formats/phone/contents.h"

namespace ff3d::phone {

// From the headers alone. Damage that only decoding finds may leave less, and a sharp picture may have
// another size.
photo::Summary summarise(ByteSpan file);

struct Photo {
    photo::Photo photo;
    std::optional<spatial::SphereCrop> sphere{};
};
// Throws only if not even the first picture can be read.
Photo read(ByteSpan file, const Codecs& codecs, Executor& executor);

}  // namespace ff3d::phone
