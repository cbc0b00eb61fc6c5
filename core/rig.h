// The calibrated cameras of a scene.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "core/camera.h"
#include "core/geometry.h"

namespace ff3d {

struct RigCamera {
    std::string name;
    Camera camera;
    std::optional<double> position{};  // of the view that it took, if that is stored

    bool operator==(const RigCamera&) const = default;
};

struct Rig {
    std::vector<RigCamera> cameras;  // empty without a calibration
    // Whether the stored views form the ideal row that most stages need.
    bool is_row = true;
    // Distance along a view's optical axis is scale / (disparity + offset).
    double scale = 0;
    double offset = 0;

    bool empty() const { return cameras.empty(); }
    // Returns the camera of the view at that position, or null if there is none.
    const Camera* camera_at(double position) const;
    Rig scaled(double across, double down) const;
    // Throws unless all numbers make sense.
    void validate() const;
    bool operator==(const Rig&) const = default;
};

// The camera of that name, or the one with the shortest name that ends in that number. Throws, listing the
// names, if there is none.
size_t find_camera(std::span<const RigCamera> cameras, const std::string& name);
std::string list_names(std::span<const RigCamera> cameras);

// Makes the rig of a scene whose views were taken by the cameras with the indices `views`. If those stand on
// a row, their positions follow their spacing, with a mean step of 1. On any other path the positions are 0,
// 1, 2, ...
Rig make_rig(std::vector<RigCamera> cameras, std::span<const size_t> views, Size size);

// Whether two cameras give visibly the same picture of that size, for all points up to the inverse distance
// `nearest`.
bool same_view(const Camera& first, const Camera& second, Size size, double nearest);

}  // namespace ff3d
