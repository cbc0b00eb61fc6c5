// mvdmerge's options for calibrated cameras.
#pragma once

#include "ffmpeg-ext/common/options.h"
#include "filters/depth/import/calibration.h"
#include "formats/cameras/camera_file.h"

namespace ff3d::av {

struct CameraFields {
    char *cameras, *names, *format, *zspace;
};

// `at` is the offset of the CameraFields.
constexpr auto camera_options(size_t at) {
    using cameras::Format;
    return std::array{
        text_option("cameras", "a calibration file", at + offsetof(CameraFields, cameras)),
        text_option("names", "which of its cameras took the inputs, such as 1|0 (default: all)",
                    at + offsetof(CameraFields, names)),
        choice_option("camera_format", "the kind of that file", at + offsetof(CameraFields, format), "auto"),
        choice("camera_format", "auto", "by its content", Format::kAuto),
        choice("camera_format", "vsrs", "MPEG's VSRS", Format::kVsrs),
        choice("camera_format", "microsoft", "calibParams, as for Ballet and Breakdancers",
               Format::kMicrosoft),
        choice("camera_format", "json", "RVS and TMIV", Format::kJson),
        choice("camera_format", "middlebury", "calib.txt", Format::kMiddlebury),
        choice_option("zspace", "what distance the maps hold", at + offsetof(CameraFields, zspace), "auto"),
        choice("zspace", "auto", "world for Microsoft's inverse depth, else camera", -1),
        choice("zspace", "camera", "along each camera's axis", 0),
        choice("zspace", "world", "the world's Z", 1),
    };
}

// Reads the file for the views of `info`. What it says of the depth samples goes into `meaning`.
Calibration load_calibration(void* log_context, const Private& options, const CameraFields& fields,
                             bool reverse, const SceneInfo& info, DepthMeaning& meaning);

}  // namespace ff3d::av
