// Decoders for the pictures that are embedded in phones' photos.
#pragma once

#include "formats/phone/codecs.h"

namespace ff3d::av {

// Lends FFmpeg's HEVC and PNG decoders to the reader of phones' photos.
class PictureCodecs : public phone::Codecs {
public:
    PictureBuffer decode(const phone::CodedPicture& coded) const override;
};

}  // namespace ff3d::av
