// Numerical reconstruction: simulates a camera that looks at a hologram.
#pragma once

#include "filters/hologram/engine_choice.h"
#include "filters/hologram/optics.h"
#include "filters/hologram/panels.h"

namespace ff3d::hologram {

// The viewing zone is 1 across, and the eye goes from -1 at its left edge to 1 at its right.
struct Camera {
    double focus = 0;  // mm behind the hologram
    std::optional<double> aperture{};
    double eye = 0;
};

class Reconstructor {
public:
    // The engines must outlive the reconstructor.
    explicit Reconstructor(EngineChoice& engines) : engines_(engines) {}

    // Adds a hologram's light to the exposure.
    void expose(const Panels& panels, Size size, const Optics& optics, const Camera& camera,
                Executor& executor);
    int exposures() const { return added_[0]; }
    // Writes the mean of the exposures as RGB with the curve `transfer`, and starts anew.
    void develop(int transfer, const Picture& picture, Executor& executor);

private:
    void expose_colour(int colour, const Panel& panel, const Grid& grid, const Optics& optics,
                       const Camera& camera, Engine& engine, Executor& executor);

    EngineChoice& engines_;
    std::array<int, 3> added_{};  // exposures that each colour's light holds
    std::array<PlaneBuffer<float>, 3> light_;
    std::optional<int> transfer_;
    std::vector<float> coded_values_;  // by amplitude
};

}  // namespace ff3d::hologram
