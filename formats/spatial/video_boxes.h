// The boxes of a sample entry that tell Apple's and Google's players how to show a stereo track.
#pragma once

#include <array>
#include <optional>

#include "formats/bytes.h"

namespace ff3d::spatial {

// The shares of the sphere that an equirectangular picture lacks, in 1/2^32: at the top, bottom, left and
// right.
using SphereCrop = std::array<uint32_t, 4>;
inline constexpr SphereCrop kHalfSphere{0, 0, 1U << 30, 1U << 30};
constexpr double degrees_across(const SphereCrop& sphere) {
    return 360 * (1 - (1.0 * sphere[2] + sphere[3]) / 0x1p32);
}

enum class Packing { kLayers, kSideBySide, kTopBottom };

struct TrackTags {
    Packing packing = Packing::kLayers;
    bool right_first = false;
    int hero_eye = 0;  // 1 for the left, 2 for the right
    // Here 0 means unknown. But an adjustment of 0 is valid if there is a baseline.
    uint32_t baseline_micrometres = 0;
    uint32_t field_millidegrees = 0;
    int32_t adjustment = 0;  // in 1/10000 of the width
    std::optional<SphereCrop> sphere{};
    std::array<int32_t, 3> pose{};  // yaw, pitch and roll, in 1/65536 degree
    bool is_fisheye = false;
};

Bytes write_track_boxes(const TrackTags& tags);

}  // namespace ff3d::spatial
