// The ray-space display prefilter of Zwicker et al.: each view is the Gaussian mean of the views around it.
#pragma once

#include <optional>
#include <string>

#include "filters/display/prefilter/light.h"
#include "filters/render/renderer.h"
#include "filters/render/row/view_row.h"

namespace ff3d {

enum class PrefilterMethod {
    kFast,     // one view, blurred by its depth
    kLiteral,  // as many views as it takes, averaged
};

// The fields are rayprefilter's options.
struct PrefilterOptions {
    double amount = 1;
    PrefilterMethod method = PrefilterMethod::kFast;
    int oversample = 0;
    bool linear = false;
};

class Prefilter {
public:
    Prefilter(PrefilterOptions options, const RenderOptions& rendering, const Framing& framing)
        : options_(options), framing_(framing), renderer_(rendering, framing) {}

    // The scene must outlive the calls to render().
    void set_scene(const Scene& scene);
    Renderer& renderer() { return renderer_; }
    // Throws if the scene has no depth and its views are too far apart to do without. Returns a warning if
    // they are far enough apart to leave ghosts.
    std::string check_density(const ViewRow& row, Executor& executor) const;
    void render(const ViewRow& row, int index, const Picture& view, Executor& executor);

private:
    struct Ray {
        double position;
        double weight;
    };
    std::vector<Ray> rendered_rays(const ViewRow& row, double centre, double sigma) const;
    std::vector<Ray> stored_rays(double centre, double sigma) const;
    void average(const std::vector<Ray>& rays, double convergence, const Picture& view, Executor& executor);
    double scale() const { return 1.0 * framing_.scaled.width / scene_->info.size.width; }

    PrefilterOptions options_;
    Framing framing_;
    Renderer renderer_;
    const Scene* scene_ = nullptr;
    PictureFormat light_format_;
    std::optional<Light> light_;
    PlaneBuffer<uint16_t> depth_;
    std::array<PlaneBuffer<float>, kMaxPlanes> sums_;
};

}  // namespace ff3d
