// Calibration files. Whatever their axes and origin, the cameras come out as core/camera.h describes them.
#pragma once

#include "core/rig.h"

namespace ff3d::cameras {

enum class Format { kAuto, kVsrs, kMicrosoft, kJson, kMiddlebury };

// What a file says of a camera beside its geometry.
struct CameraDetails {
    int line = 0;  // where its size, or else its matrix, stands
    Size size{};
    double znear = 0;
    double zfar = 0;
    bool zero_is_unknown = false;
    std::string unusable{};  // why ff3d cannot use it, if so
};

struct CameraFile {
    Format format = Format::kAuto;
    std::vector<RigCamera> cameras{};
    std::vector<CameraDetails> details{};
    std::vector<std::string> source_names{};  // of those that took pictures, if the file says
};

// `picture` is the size of the views, which Microsoft's origin depends on. Errors start with the line.
CameraFile parse_camera_file(const std::string& text, Format format, Size picture);

// Returns the indices of the views' cameras. Those are `names` or, if that is empty, all that took pictures.
// Throws if one of them cannot be used.
std::vector<size_t> choose_cameras(const CameraFile& file, std::vector<std::string> names, int views,
                                   Size picture);

}  // namespace ff3d::cameras
