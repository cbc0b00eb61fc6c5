// Reads and writes a JPEG's metadata: Exif, XMP, the ICC profile and the pixel aspect.
#pragma once

#include <map>

#include "formats/jpeg/segments.h"

namespace ff3d::jpeg {

// Returns the Exif orientation, from 1 to 8. It is 1 if there is none.
int orientation_of(const Header& header);
constexpr bool transposes(int orientation) { return orientation >= 5; }
// Whether the orientation reverses the stored picture's columns and rows.
constexpr bool mirrors_columns(int orientation) {
    return orientation == 2 || orientation == 3 || orientation == 7 || orientation == 8;
}
constexpr bool mirrors_rows(int orientation) {
    return orientation == 3 || orientation == 4 || orientation == 6 || orientation == 7;
}

// Returns the ICC profile. It is empty if there is none, or if a part is missing.
Bytes icc_profile_of(const Header& header);
// The pixel aspect ratio of the upright picture.
Size pixel_aspect_of(const Header& header);

struct Metadata {
    ByteSpan source{};       // a JPEG whose Exif, XMP, comments and so on are carried over
    ByteSpan icc_profile{};  // empty for that of the source
    Size pixel_aspect{1, 1};
    Size size{};         // of the upright picture
    bool strip = false;  // keeps only what decides how the picture looks
    std::map<std::string, std::string>
        tags{};  // to set, by FFmpeg's names in lower case; empty text removes one

    bool is_edited() const { return strip || !tags.empty(); }
};
// Whether Metadata::tags may have it.
bool is_known_tag(std::string_view name);

// The segments, in two parts, because an MPO's index belongs between them.
struct MetadataSegments {
    Bytes leading;
    Bytes trailing;

    Bytes around(ByteSpan middle = {}) const;
};
// `upright` says that the picture is no longer the source's own, and has had its orientation applied.
MetadataSegments write_metadata(const Metadata& metadata, bool upright);

}  // namespace ff3d::jpeg
