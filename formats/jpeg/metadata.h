// What a photo says beside its picture: Exif, the ICC profile and the shape of its pixels.
#pragma once

#include <map>

#include "formats/jpeg/segments.h"

namespace ff3d::jpeg {

// Exif's number for how the stored picture is turned upright; 1 if it says nothing.
int orientation_of(const Header& header);
constexpr bool transposes(int orientation) { return orientation >= 5; }
// Whether the orientation reverses the stored picture's columns and rows.
constexpr bool mirrors_columns(int orientation) {
    return orientation == 2 || orientation == 3 || orientation == 7 || orientation == 8;
}
constexpr bool mirrors_rows(int orientation) {
    return orientation == 3 || orientation == 4 || orientation == 6 || orientation == 7;
}

// Empty if there is none, or only a part.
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
