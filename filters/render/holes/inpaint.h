// Hole filling for the general renderer, from the background on any side of a hole.
#pragma once

#include <span>

#include "core/executor.h"
#include "core/picture.h"

namespace ff3d {

class Inpainter {
public:
    // Holes are where `depth` is negative; they get the depth of their background. Depths within `tolerance`
    // are one surface. The planes, if any, have the depth's size. If nothing is known, they stay as they are.
    void run(const Plane<float>& depth, float tolerance, std::span<const SamplePlane> planes,
             Executor& executor);

private:
    // The way to the nearest known pixel on one side.
    struct Donor {
        int16_t dx = 0, dy = 0;

        int distance() const { return std::abs(dx) + std::abs(dy); }
    };
    struct Hole {
        int16_t x, y;
        std::array<Donor, 4> donors;  // left, right, above, below; 0 for none, and later for those not used
        float depth;
    };

    void find_holes(const Plane<float>& depth);
    static void choose_background(Hole& hole, const Plane<float>& depth, float tolerance);
    template <class T>
    void fill(const Plane<T>& plane, const Plane<float>& depth, float tolerance, Executor& executor);

    std::vector<Hole> holes_;
    std::vector<float> smoothed_;
};

}  // namespace ff3d
