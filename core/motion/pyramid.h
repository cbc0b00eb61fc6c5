// Hierarchical motion estimation, which needs no first guess.
#pragma once

#include "core/motion/motion_field.h"

namespace ff3d {

// An image pyramid whose finest level is the picture at half its size.
class MotionPyramid {
public:
    void build(const Guide& guide);
    // Estimates the motion from this picture to `other`, which has the same size. The field is for the half
    // size.
    MotionField motion_to(const MotionPyramid& other) const;

private:
    struct Level {
        Guide guide;
        Patches patches;
    };
    std::vector<Level> levels_;
};

}  // namespace ff3d
