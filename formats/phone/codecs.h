// Phones' photos hold HEVC and PNG pictures. The host lends its decoders for those.
#pragma once

#include "core/picture.h"
#include "formats/bytes.h"

namespace ff3d::phone {

struct CodedPicture {
    // The payload of an hvcC box; empty for a PNG.
    ByteSpan hevc_configuration;
    ByteSpan data;
    int64_t most_pixels = 0;
};

class Codecs {
public:
    Codecs() = default;
    Codecs(const Codecs&) = delete;
    Codecs& operator=(const Codecs&) = delete;
    virtual ~Codecs() = default;

    // Throws Fault::kData if the picture is damaged or too large. Several threads may call it at once.
    virtual PictureBuffer decode(const CodedPicture& coded) const = 0;
};

}  // namespace ff3d::phone
