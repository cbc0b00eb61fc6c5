// Converts rows to and from linear light.
#pragma once

#include <vector>

#include "core/picture.h"

namespace ff3d {

// Moves rows between a picture and the values that are filtered: the coded ones, or linear light. Light
// follows the sRGB curve; in YUV it applies to luma alone.
class Light {
public:
    Light(const PictureFormat& format, bool linear);

    void load(const Picture& picture, int plane, int y, float* row) const;
    // Changes `row`.
    void store(float* row, const Picture& picture, int plane, int y) const;

private:
    bool applies_to(int plane) const {
        return !to_light_.empty() && plane < format_.colour_planes() && !format_.is_chroma(plane);
    }

    PictureFormat format_;
    std::vector<float> to_light_;    // by sample
    std::vector<float> from_light_;  // by the square root of light, where the curve is nearly straight
};

}  // namespace ff3d
