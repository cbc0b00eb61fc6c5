// Edits Exif in place. Nothing is moved, because maker notes hold offsets that only their makers know.
#pragma once

#include "core/geometry.h"
#include "formats/jpeg/tiff.h"

namespace ff3d::jpeg {

inline constexpr uint32_t kOrientationTag = 0x0112;
inline constexpr uint32_t kExifDirectoryTag = 0x8769;

// The tags that the standard demands of every photo, and no others.
Bytes minimal_exif(Size size, int orientation, bool is_srgb);

// Updates Exif for a picture that has been coded anew: upright, of this size, and without the old thumbnail.
void describe_new_picture(Bytes& exif, Size size);
void drop_thumbnail(Bytes& exif);
// Sets a text tag in the first directory. Empty text removes the tag.
void set_exif_text(Bytes& exif, uint32_t tag, std::string_view text);

}  // namespace ff3d::jpeg
