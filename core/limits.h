// The documented size limits. Code that takes a size from a user or a file checks it here before allocating.
#pragma once

#include <cstdint>
#include <string_view>

#include "core/error.h"
#include "core/geometry.h"
#include "ff3d/mvd.h"

namespace ff3d {

inline constexpr int kMaxSide = FF3D_MVD_MAX_SIDE;
inline constexpr int kMaxViews = FF3D_MVD_MAX_VIEWS;
inline constexpr int64_t kMaxFrameBytes = (int64_t{1} << 31) - 1;
// Bounds positions and disparities, so that their product is far from overflowing a float.
inline constexpr double kMaxMagnitude = 1e6;

inline void check_size(Size size, std::string_view what) {
    require(!size.empty() && size.width <= kMaxSide && size.height <= kMaxSide, what, " is ", size,
            ", but each side must be from 1 to ", kMaxSide, " pixels");
}

inline void check_view_count(int64_t views) {
    require(views >= 1 && views <= kMaxViews, views, " views were given, but a frame holds 1 to ", kMaxViews);
}

inline void check_frame_bytes(int64_t bytes) {
    require(bytes <= kMaxFrameBytes, "a frame would take ", bytes >> 20,
            " MiB, but the limit is 2 GiB; use fewer or smaller views");
}

inline void check_magnitude(double value, std::string_view what) {
    require(std::abs(value) <= kMaxMagnitude, what, " is ", value, ", but must be a number within +-1000000");
}

}  // namespace ff3d
