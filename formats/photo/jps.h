// JPEG Stereo: one picture that holds both views, with an optional descriptor.
#pragma once

#include "formats/jpeg/decoder.h"

namespace ff3d::photo {

// Which eye's view is in the left or upper half. By custom it is the right eye's.
enum class EyeOrder { kAuto, kLeftFirst, kRightFirst };

struct JpsLayout {
    std::array<jpeg::Placement, 2> views;  // left, right
    Size pixel_aspect;
};

// Nothing if the descriptor says that the picture is mono or an anaglyph.
std::optional<JpsLayout> read_jps_layout(const jpeg::Header& header, EyeOrder order);
// For views side by side.
Bytes write_jps_descriptor(bool left_first);

}  // namespace ff3d::photo
