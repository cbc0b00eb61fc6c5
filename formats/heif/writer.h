// Writes a stereo pair as Apple's spatial photos are laid out: each eye a grid of HEVC tiles, in a `ster`
// group.
#pragma once

#include "formats/bytes.h"
#include "formats/spatial/camera_tags.h"

namespace ff3d::heif {

inline constexpr int kTileSide = 512;
inline Size tile_grid(Size picture) {
    return {ceil_div(picture.width, kTileSide), ceil_div(picture.height, kTileSide)};
}

// The tile with that number, row by row. What lies beyond the picture repeats its edges.
void cut_tile(const Picture& picture, int number, const Picture& tile);

struct SpatialPhoto {
    Size size;
    Bytes configuration;       // hvcC's payload
    std::vector<Bytes> tiles;  // 8-bit 4:2:0: the left eye's, then the right's
    bool full_range = true;
    int primaries = 2, transfer = 2, matrix = 2;
    ByteSpan icc_profile{};
    std::array<Bytes, 2> exif{};  // from the TIFF header on; may be empty
    spatial::CameraTags cameras{};
};
Bytes write_spatial_photo(const SpatialPhoto& photo);

}  // namespace ff3d::heif
