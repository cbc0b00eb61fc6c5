// Decodes JPEG with libjpeg-turbo, and applies the Exif orientation.
#pragma once

#include "core/executor.h"
#include "formats/jpeg/coefficients.h"
#include "formats/jpeg/segments.h"

namespace ff3d::jpeg {

struct Decoded {
    PictureBuffer buffer;
    std::string damage;  // empty if the picture is whole

    const Picture& picture() const { return buffer.picture(); }
};

// Decodes the picture as stored, without turning it, in the header's format.
Decoded decode(ByteSpan jpeg, Executor& executor);
// Decodes the picture, and applies its Exif orientation.
Decoded decode_upright(ByteSpan jpeg, Executor& executor);

// Where a view lies in a stored picture, and how it is turned.
struct Placement {
    Rect area;
    int row_step = 1;  // 2 for interleaved views; the area's height counts the view's rows
    int orientation = 1;

    Size upright_size() const;
    // The stored format, but with full chroma if subsampled chroma could not be turned exactly.
    PictureFormat upright_format(const PictureFormat& stored) const;
};
// `to` has the upright size, and the upright format or full chroma.
void extract_view(const Picture& stored, const Placement& placement, const Picture& to, Executor& executor);
// `orientation` is as Exif numbers it.
PictureBuffer turned_upright(PictureBuffer stored, int orientation, Executor& executor);

}  // namespace ff3d::jpeg
