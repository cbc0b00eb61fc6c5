// A synthetic scene whose picture and depth are exact at every position on the row.
#pragma once

#include <cstdint>

#include "core/executor.h"
#include "core/scene.h"

namespace ff3d {

enum class TestSceneKind {
    kMoving,  // a wall, a floor, panels, a disc and thin poles
    kStill,   // the same, frozen at time 0
    kSteps,   // flat bands at disparities of whole pixels, which hide nothing
    kRoom,    // a furnished room with shadows
};

struct TestScene {
    TestSceneKind kind = TestSceneKind::kMoving;
    double noise = 0;  // standard deviation of the sensor noise, in 8-bit levels
    double arc = 0;    // degrees between cameras on an arc; 0 for a row

    // Describes a scene of views with depth at those positions.
    SceneInfo describe(Size size, std::span<const double> positions) const;
    // The disparity range, for cameras on a row.
    DisparityRange range(Size size) const;
    // `seed` picks the noise. `depth` has the picture's size.
    void draw(double position, double time, uint32_t seed, const Picture& picture, const DepthPlane& depth,
              Executor& executor) const;
};

}  // namespace ff3d
