// Opens the three kinds of stereo photo.
#pragma once

#include "core/payload.h"
#include "formats/jpeg3d/payload.h"
#include "formats/photo/jps.h"

namespace ff3d::photo {

enum class Kind { kJpeg3d, kMpo, kJps };

// Returns the file's format, or nothing for a plain JPEG. A JPS without a descriptor is known only by
// `named_jps`. `file` may be only the start of a file.
std::optional<Kind> identify(ByteSpan file, bool named_jps);

struct Summary {
    SceneInfo scene;
    jpeg3d::ColourTags tags{};
    bool lossless = false;
    Size pixel_aspect{1, 1};
};
// Describes the photo from its headers alone. Decoding may give less if it finds damage.
Summary summarise(Kind kind, ByteSpan file);
// Describes the picture as an ordinary reader shows the file.
Summary summarise_first_picture(const jpeg::Header& header);

struct Photo {
    Summary summary;
    SceneBuffer buffer{};
    Bytes icc_profile{};
    std::string loss{};  // what is missing and why; empty if nothing

    // Whether the 3D part is lost altogether.
    bool is_flat() const { return !loss.empty() && buffer.scene().info.view_count() == 1; }
};
// Throws only if not even the first picture can be read.
Photo read(Kind kind, ByteSpan file, EyeOrder order, Executor& executor);

}  // namespace ff3d::photo
