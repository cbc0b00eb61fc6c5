// Finds motion without a first guess, from coarse to fine.
#pragma once

#include "core/motion/motion_field.h"

namespace ff3d {

// A picture at half its size, and halved again and again.
class MotionPyramid {
public:
    void build(const Guide& guide);
    // Where this picture's cells lie in `other`, which has the same size. The field is of the half size.
    MotionField motion_to(const MotionPyramid& other) const;

private:
    struct Level {
        Guide guide;
        Patches patches;
    };
    std::vector<Level> levels_;
};

}  // namespace ff3d
