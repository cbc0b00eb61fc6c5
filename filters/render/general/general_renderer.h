// Renders any camera from the stored views of a scene: depth is warped forwards, and colour fetched
// backwards.
#pragma once

#include <deque>

#include "filters/render/general/camera_path.h"
#include "filters/render/general/kernels.h"
#include "filters/render/holes/gaps.h"
#include "filters/render/holes/inpaint.h"
#include "filters/render/layout/framing.h"
#include "filters/render/options.h"

namespace ff3d::rig {

class GeneralRenderer {
public:
    GeneralRenderer(RenderOptions options, const Framing& framing)
        : options_(std::move(options)), framing_(framing) {
        options_.edges.any_direction = true;
    }

    // Both must outlive the calls to render().
    void set_scene(const Scene& scene, const CameraPath& path);

    // Adjusts a camera at the scene's size for the framing's scale and crop.
    Camera framed(const Camera& camera) const;
    // As Renderer::render(). `gaps`, unless null, gets the holes.
    void render(const Camera& camera, const Picture& view, const DepthPlane& depth, DisparityRange depths,
                Gaps* gaps, Executor& executor);

    // Returns a stored view and its prepared depth, at the size at which they are rendered.
    std::pair<Picture, DepthPlane> prepared(int view, Executor& executor);
    // Returns the mapping from that camera's pixels to those of a stored view.
    InverseWarp inverse_warp(const Camera& camera, int view) const;

private:
    // What has been worked out for a stored view of the current scene, at the framing's scale.
    struct Source {
        bool has_texture = false;
        bool has_depth = false;
        PictureBuffer resized;
        std::array<PlaneBuffer<uint8_t>, kMaxPlanes> bordered;
        std::array<Texture, kMaxPlanes> planes{};
        PlaneBuffer<uint16_t> depth, scratch;
    };
    struct Share {
        int view;
        float weight;
    };

    Camera scaled(const Camera& camera) const;
    std::vector<Share> choose_sources(const Camera& target, const std::vector<int>& candidates) const;
    void prepare_texture(int view, Executor& executor);
    DepthPlane depth_of(int view, Executor& executor);
    // Leaves each source's depth in warped_, and the nearest of them in nearest_.
    void warp(std::span<const Share> shares, const Camera& target, Size size, Executor& executor);
    void paint(std::span<const Share> shares, const Camera& target, const Picture& view, int shift_x,
               Executor& executor);
    void store_depth(const DepthPlane& to, DisparityRange depths, Executor& executor) const;
    void find_gaps(Gaps& gaps, Executor& executor) const;
    Camera in_window(const Camera& camera) const;
    float tolerance() const;

    RenderOptions options_;
    Framing framing_;
    const Scene* scene_ = nullptr;
    const CameraPath* path_ = nullptr;
    std::deque<Source> sources_;
    std::deque<PlaneBuffer<float>> warped_;
    PlaneBuffer<float> nearest_, chroma_nearest_;
    PlaneBuffer<uint8_t> copy_;
    Inpainter inpainter_;
};

}  // namespace ff3d::rig
