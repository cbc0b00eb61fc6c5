// What a photo says beside its picture: Exif, the ICC profile and the shape of its pixels.
#pragma once

#include "formats/jpeg/segments.h"

namespace ff3d::jpeg {

// Exif's number for how the stored picture is turned upright; 1 if it says nothing.
int orientation_of(const Header& header);
constexpr bool transposes(int orientation) { return orientation >= 5; }

// Empty if there is none, or only a part.
Bytes icc_profile_of(const Header& header);
// Of the upright picture.
Size pixel_aspect_of(const Header& header);

struct Metadata {
    ByteSpan source{};       // a JPEG whose Exif, XMP, comments and so on are carried over
    ByteSpan icc_profile{};  // empty for that of the source
    Size pixel_aspect{1, 1};
};

// The segments, in two parts, because an MPO's index belongs between them.
struct MetadataSegments {
    Bytes leading;
    Bytes trailing;

    Bytes around(ByteSpan middle = {}) const;
};
// `upright` says that the picture is no longer the source's own, and has had its orientation applied.
MetadataSegments write_metadata(const Metadata& metadata, bool upright);

}  // namespace ff3d::jpeg
