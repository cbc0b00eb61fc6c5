// A tiny downsampled copy of a picture, for detecting edits and cuts.
#pragma once

#include <array>
#include <cstdint>

#include "core/colour.h"
#include "core/executor.h"
#include "core/picture.h"
#include "ff3d/mvd.h"

namespace ff3d {

// The mean colours of a picture over a fixed grid. Resizing the picture leaves them almost as they are.
struct Thumbnail {
    static constexpr int kSide = FF3D_MVD_THUMBNAIL_SIDE;
    static constexpr int kCells = kSide * kSide;

    PictureFormat format;
    Size picture_size;
    // Plane by plane, in sample values shifted up to 16 bits.
    std::array<uint16_t, size_t{3} * kCells> means{};

    Colour samples(int cell) const;
    bool operator==(const Thumbnail&) const = default;
};

Thumbnail make_thumbnail(const Picture& picture, Executor& executor);

// Whether two successive frames belong to different shots.
bool is_cut(const Thumbnail& before, const Thumbnail& after);

}  // namespace ff3d
