// The camera metadata that a headset needs to show a scene at its true size.
#pragma once

#include <cmath>
#include <numbers>
#include <optional>

namespace ff3d {

// Unlike SceneInfo's focal and baseline, these still hold when views have been converged. 0 is unknown.
struct Capture {
    double focal = 0;     // pixels
    double baseline = 0;  // millimetres for each unit of position
    // The disparity that a player should bring to the screen plane.
    std::optional<double> screen{};

    // The same cameras, for a picture that is `factor` times as large.
    Capture scaled(double factor) const {
        return {focal * factor, baseline, screen ? std::optional(*screen * factor) : std::nullopt};
    }
    bool operator==(const Capture&) const = default;
};

// Returns the horizontal field of view in degrees, for a focal length in pixels.
inline double field_of_view(double focal, int width) {
    return std::atan(width / (2 * focal)) * 360 / std::numbers::pi;
}
// The inverse of field_of_view(). Returns 0 for an angle that no pinhole camera has.
inline double focal_of_field(double degrees, int width) {
    return degrees > 0 && degrees < 179 ? width / (2 * std::tan(degrees * std::numbers::pi / 360)) : 0;
}

}  // namespace ff3d
