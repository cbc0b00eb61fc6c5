// Opens a phone's photo with depth or a second eye, as JPEG or HEIC. See docs/spatial.md.
#pragma once

#include "formats/phone/contents.h"

namespace ff3d::phone {

// Describes the photo from its headers alone. Decoding may give less if it finds damage, and the picture
// without blur may have another size.
photo::Summary summarise(ByteSpan file);

struct Photo {
    photo::Photo photo;
    std::optional<spatial::SphereCrop> sphere{};
};
// Throws only if not even the first picture can be read.
Photo read(ByteSpan file, const Codecs& codecs, Executor& executor);

}  // namespace ff3d::phone
