// The test scene from cameras on an arc, by casting rays.
#pragma once

#include "core/camera.h"
#include "filters/source/surfaces.h"

namespace ff3d {

// Returns a camera on the arc, which looks at the middle of the screen plane. `degrees` lie between one
// position and the next.
Camera arc_camera(double position, double degrees, Size size);
// What the depth codes stand for: the width / distance, where the row's cameras would stand 1 apart.
DisparityRange arc_depths(Size size);

class ArcPainter {
public:
    ArcPainter(std::vector<Surface> surfaces, const Camera& camera, Size size);

    void paint_depth(const DisparityRange& range, int y, uint16_t* row) const;
    void paint_plane(const PictureFormat& format, int plane, int y, float* row) const;

private:
    struct Hit {
        double along = 0, down = 0, depth = 0;
    };
    Hit hit_plane(const Surface& surface, double x, double y) const;
    size_t nearest_surface(double x, double y) const;

    std::vector<Surface> surfaces_;
    Reprojection to_first_;
    Size size_;
};

}  // namespace ff3d
