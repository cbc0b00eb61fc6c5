// The Multi-Picture Object of CIPA DC-007: whole JPEGs one after another, with an index in the first.
#pragma once

#include "formats/jpeg/metadata.h"

namespace ff3d::photo {

struct MpoViews {
    std::vector<ByteSpan> images;  // from the left
    int base = 0;
    int missing = 0;  // that the index promises, but the file lacks

    bool is_stereo() const { return std::ssize(images) + missing > 1; }
};

// Leaves out previews, gain maps and the like. `file` may be the start of one.
MpoViews find_mpo_views(ByteSpan file);

// The first image gets all of the metadata, and the others what decides how they look.
Bytes write_mpo(std::span<const Bytes> jpegs, int base, const jpeg::MetadataSegments& first,
                const jpeg::MetadataSegments& others);

}  // namespace ff3d::photo
