// A scene's source JPEG, which holds the metadata of all its views. It is a whole MPO, or one JPEG after
// another, of which any may be headers without a picture.
#pragma once

#include "formats/jpeg/segments.h"

namespace ff3d::photo {

// Empty if the source has none for that view.
ByteSpan source_of_view(ByteSpan source, int view);

// A JPEG of nothing but the image's metadata; empty if that has neither Exif nor XMP.
Bytes headers_of(ByteSpan image);
// The same of Exif alone, from its TIFF header on.
Bytes headers_with_exif(ByteSpan exif);
// Joins results of headers_of(). Empty if all are.
Bytes join_headers(std::span<const ByteSpan> headers);

// The segments in which a JPEG3D keeps what its JPEG has no place for: the other views' metadata, and the
// cameras' geometry.
Bytes write_other_headers(ByteSpan source, int views);
// Makes the source JPEG of a JPEG3D or a JPS file, without the segments that made the file 3D.
Bytes source_of_file(ByteSpan file);

}  // namespace ff3d::photo
