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

// Returns all images that the index lists after the first, of any kind. One that the file lacks is empty.
std::vector<ByteSpan> indexed_images(ByteSpan file);

// Finds the images that are views, without previews, gain maps and the like. `file` may be only the start of
// a file.
MpoViews find_mpo_views(ByteSpan file);

// The same, in their order after the first image's orientation has been applied. Throws if together they are
// too large.
MpoViews find_upright_mpo_views(ByteSpan file);

// An image's convergence angle and baseline, each as a numerator and a denominator. All ones is unknown.
struct CameraGeometry {
    std::array<uint32_t, 4> words{UINT32_MAX, UINT32_MAX, UINT32_MAX, UINT32_MAX};

    bool operator==(const CameraGeometry&) const = default;
};
CameraGeometry camera_geometry_of(ByteSpan image);
// Returns the bytes of those two fields in the image. A missing one is empty.
std::array<ByteSpan, 2> camera_geometry_fields(ByteSpan image);
// An MPF segment without an index.
Bytes write_camera_geometry(const CameraGeometry& geometry);

struct MpoImage {
    Bytes jpeg;
    jpeg::MetadataSegments metadata;
    CameraGeometry geometry;
};
Bytes write_mpo(std::span<const MpoImage> jpegs, int base);

}  // namespace ff3d::photo
