#include "core/motion/pyramid.h"

namespace ff3d {

void MotionPyramid::build(const Guide& guide) {
    constexpr int kCoarsestSide = 32;
    int count = 1;
    while (ceil_shift(std::max(guide.size().width, guide.size().height), count) > kCoarsestSide) ++count;
    levels_.resize(count);
    const Guide* finer = &guide;
    for (Level& level : levels_) {
        level.guide.halve(*finer);
        level.patches.build(level.guide, Patches::Rows::kAll);
        finer = &level.guide;
    }
}

MotionField MotionPyramid::motion_to(const MotionPyramid& other) const {
    MotionField field(levels_.back().guide.size());
    for (auto level = std::ssize(levels_) - 1; level >= 0; --level) {
        field = field.resized(levels_[level].guide.size());
        refine_motion(levels_[level].patches, other.levels_[level].patches, field);
    }
    return field;
}

}  // namespace ff3d
