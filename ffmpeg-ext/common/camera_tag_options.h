// The options with which the encoders of spatial video and photos are told about the cameras.
#pragma once

#include <limits>

#include "ffmpeg-ext/common/options.h"
#include "formats/spatial/camera_tags.h"

namespace ff3d::av {

struct CameraTagFields {
    double baseline, hfov, adjustment;
};

// `at` is the offset of the CameraTagFields.
constexpr auto camera_tag_options(size_t at) {
    return std::array{
        double_option("baseline", "millimetres between the cameras (0: the scene's, else 63)",
                      at + offsetof(CameraTagFields, baseline), 0, 0, spatial::kWidestBaseline),
        double_option("hfov", "the horizontal field of view in degrees (0: the scene's, else 65)",
                      at + offsetof(CameraTagFields, hfov), 0, 0, 360),
        double_option("disparity_adjustment",
                      "pushes the scene back by this share of the width (default: the scene's, else 0)",
                      at + offsetof(CameraTagFields, adjustment), std::numeric_limits<double>::quiet_NaN(),
                      -1, 1),
    };
}

inline spatial::CameraTags given_camera_tags(const AVCodecContext& encoder) {
    const auto number = [&](const char* name) { return option_number(encoder.priv_data, name).value_or(0); };
    const double adjustment = number("disparity_adjustment");
    return {number("baseline"), number("hfov"),
            std::isnan(adjustment) ? std::nullopt : std::optional(adjustment)};
}

}  // namespace ff3d::av
