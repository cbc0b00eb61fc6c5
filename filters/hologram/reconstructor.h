// Shows what a camera sees in a hologram.
#pragma once

#include "filters/hologram/engine.h"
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
    // The engine must outlive the reconstructor.
    explicit Reconstructor(Engine& engine) : engine_(engine) {}

    // Adds a hologram's light to the exposure.
    void expose(const Panels& panels, Size size, const Optics& optics, const Camera& camera,
                Executor& executor);
    int exposures() const { return exposures_; }
    // Writes the mean of the exposures as RGB with the curve `transfer`, and starts anew.
    void develop(int transfer, const Picture& picture, Executor& executor);

private:
    Engine& engine_;
    std::array<PlaneBuffer<float>, 3> light_;
    int exposures_ = 0;
    std::optional<int> transfer_;
    std::vector<float> coded_values_;  // by amplitude
};

}  // namespace ff3d::hologram
