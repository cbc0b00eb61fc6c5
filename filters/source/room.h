// mvdsrc's scene=room: a living room, ray traced with shadows.
#pragma once

#include "core/colour.h"
#include "core/executor.h"

namespace ff3d {

// Traces one view when it is made, and then hands out its rows as the painters of the flat scenes do.
class RoomPainter {
public:
    RoomPainter(double position, double time, Size size, Executor& executor);

    static DisparityRange range(Size size);
    void paint_depth(DisparityRange range, int y, uint16_t* row) const;
    void paint_plane(const PictureFormat& format, int index, int y, float* row) const;

private:
    struct Pixel {
        std::array<float, 3> colour;  // sRGB
        float disparity;
    };
    Size size_;
    std::vector<Pixel> pixels_;
};

}  // namespace ff3d
