// The path through a scene's cameras, whether they are calibrated or a plain row. Virtual cameras are placed
// relative to it.
#pragma once

#include "core/scene.h"

namespace ff3d::rig {

// dibr's options: up and forward in units of position; right, up and clockwise in degrees.
struct Move {
    double y = 0, z = 0;
    double yaw = 0, pitch = 0, roll = 0;

    bool operator==(const Move&) const = default;
};

class CameraPath {
public:
    // `focal` is for a scene without a calibration; 0 stands for the picture's width.
    explicit CameraPath(const SceneInfo& info, double focal = 0);

    const Rig& rig() const { return rig_; }
    // What the depth codes stand for, as rig().scale / distance.
    DisparityRange depths() const { return depths_; }
    // The length of a unit of position.
    double step() const { return rig_.scale / cameras_[0].lens.focal_x; }
    const Camera& of_view(int view) const { return cameras_[view]; }

    Camera at(double position) const;
    // Returns the position of that camera, if the scene is a row and the camera lies exactly on it.
    std::optional<double> position_of(const Camera& camera) const;

    // Returns the virtual camera that stands `aside` units of position from the one at `position`. The plane
    // at the disparity `convergence` stays where the base view shows it, under sideways and upward moves.
    Camera viewpoint(double position, double aside, const Move& move, double convergence) const;
    // The same from a camera of the rig.
    Camera viewpoint(const Camera& camera, double aside, const Move& move, double convergence) const;

private:
    Camera moved(Camera camera, double aside, const Move& move, double plane) const;

    Size size_;
    int base_;
    Rig rig_;
    DisparityRange depths_;
    std::vector<double> positions_;
    std::vector<Camera> cameras_;
};

// Gives `info` views at these cameras, whose depth codes stand for `depths`, as `scale` / distance.
void set_cameras(SceneInfo& info, std::vector<RigCamera> cameras, std::span<const size_t> views,
                 DisparityRange depths, double scale);

}  // namespace ff3d::rig
