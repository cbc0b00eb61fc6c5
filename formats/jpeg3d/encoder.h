// Codes the views and the depth of a JPEG3D file.
#pragma once

#include "formats/jpeg3d/payload.h"

namespace ff3d::jpeg3d {

struct Settings {
    double quality = 90;
    std::optional<size_t> bytes{};  // for the JPEG and the payload together, in place of a quality
    bool lossless = false;
    bool predict = true;
    ByteSpan kept_jpeg{};  // decodes to the left view, and is not coded again
    ColourTags tags{};
};

struct Encoded {
    Bytes jpeg;  // a baseline JPEG, whose metadata counts for nothing
    Bytes segments;
};

// `left` is the left view as JPEG takes it. Unless the coding is lossless, all views have its format, and no
// depth is unknown.
Encoded encode(const Scene& scene, const Picture& left, const Settings& settings, Executor& executor);

}  // namespace ff3d::jpeg3d
