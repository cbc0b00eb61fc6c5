// Depth-image-based rendering of any viewpoint. The row renderer or the general one warps the stored views,
// and fills the holes smoothly. This class then fills the holes with what earlier frames showed there, or
// adds texture.
#pragma once

#include "filters/render/general/general_renderer.h"
#include "filters/render/holes/background_memory.h"
#include "filters/render/row/row_renderer.h"

namespace ff3d {

class Renderer {
public:
    Renderer(const RenderOptions& options, const Framing& framing)
        : options_(options), framing_(framing), row_(options, framing), general_(options, framing) {}

    // The scene must outlive the calls to render(), which share the work on its depth. So must `path`, which
    // is for cameras; without it the scene must be a row.
    void set_scene(const Scene& scene, const rig::CameraPath* path = nullptr);
    // Stores the scene for the temporal fill of later frames, if the options ask for it. `continuous` is
    // false at the start, at a cut and after a seek.
    void remember(int64_t frame_number, bool continuous, Executor& executor);

    // `view` has the framing's view size, and so has `depth` unless it is empty. It gets the scene's codes.
    void render(Viewpoint viewpoint, const Picture& view, const DepthPlane& depth, Executor& executor);
    // Here the codes of `depth` stand for `depths`, in the path's unit. The camera is at the scene's size.
    void render(const Camera& camera, const Picture& view, const DepthPlane& depth, DisparityRange depths,
                Executor& executor);
    // Adjusts a camera at the scene's size for the framing's scale and crop.
    Camera framed(const Camera& camera) const { return general_.framed(camera); }

private:
    Gaps* wanted_gaps();
    void fill_gaps(const Picture& view, Executor& executor) const;

    RenderOptions options_;
    Framing framing_;
    const Scene* scene_ = nullptr;
    bool has_path_ = false;
    RowRenderer row_;
    rig::GeneralRenderer general_;
    Gaps gaps_;
    BackgroundMemory memory_;
    int remembered_view_ = 0;
};

}  // namespace ff3d
