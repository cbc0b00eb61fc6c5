// Decodes a picture of a HEIF file: joins its tiles, and crops, turns and mirrors it as its properties say.
#pragma once

#include "core/executor.h"
#include "formats/heif/items.h"
#include "formats/phone/codecs.h"

namespace ff3d::heif {

struct ImageInfo {
    Size stored;
    Rect area;            // of the stored picture
    int orientation = 1;  // as Exif numbers it
    PictureFormat format;
    int primaries = 2, transfer = 2;
    ByteSpan icc_profile;

    Size upright() const;
};
// Describes a picture without decoding it. The format's range and matrix are guesses unless the file has an
// nclx property.
ImageInfo inspect_image(const Items& items, const Item& image);

PictureBuffer decode_image(const Items& items, const Item& image, const phone::Codecs& codecs,
                           Executor& executor);

}  // namespace ff3d::heif
