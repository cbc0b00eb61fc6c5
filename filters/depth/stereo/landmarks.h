// Sparse feature matching between two views, which need not be rectified. A matched point is called a
// landmark.
#pragma once

#include <vector>

#include "core/guide.h"
#include "core/scene.h"

namespace ff3d {

// How far a point may move between the views: across, as a share of the width; and down, of the height.
inline constexpr double kMaxDisparityShare = 0.35;
inline constexpr double kMaxVerticalShare = 0.05;

struct Landmark {
    double x = 0, y = 0;    // in the first view
    double dx = 0, dy = 0;  // from there to the second
};

// Searches by correlation in a small copy, which unequal exposure does not disturb, and refines up to the
// guides' size. A few of the results are wrong.
std::vector<Landmark> find_landmarks(const Guide& first, const Guide& second, Executor& executor);

// `u` and `v` run from 0 to 1 over the picture.
struct SparseDisparity {
    double u, v, disparity;
};

// Returns the disparities of the landmarks between view `left` and the next, as a quick estimate of the
// scene's depth.
std::vector<SparseDisparity> sparse_disparities(const Scene& scene, int left, Executor& executor);

}  // namespace ff3d
