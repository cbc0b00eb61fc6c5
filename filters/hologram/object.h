// What a hologram shows: the base view's surface, and the one behind it that other views see.
#pragma once

#include "filters/render/renderer.h"

namespace ff3d::hologram {

// The plane that holds R, G or B.
constexpr int plane_of(int colour) { return (colour + 2) % 3; }

class Object {
public:
    struct Surface {
        PictureBuffer colours;  // coded RGB in 16 bits
        PlaneBuffer<uint16_t> depth;
    };

    explicit Object(const Framing& framing)
        : size_(framing.layout.view), framing_(framing), renderer_({{}, {false, 0}}, framing) {}

    // `transfer` is the scene's curve; see amplitude_of(). Without `look_behind` the other views are not
    // used.
    void prepare(const Scene& scene, int transfer, bool look_behind, Executor& executor);

    Size size() const { return size_; }
    const Surface& front() const { return front_; }
    // Where nothing is known to be behind the front, it has the front's depth, and its colours mean nothing.
    const Surface& behind() const { return has_behind_ ? behind_ : front_; }
    bool has_behind() const { return has_behind_; }
    // A table of the amplitude for each 16-bit colour value.
    const std::vector<float>& amplitudes() const { return amplitudes_; }

private:
    void render(const Scene& scene, int view, Surface& to, Executor& executor);
    void add_hidden(const Scene& scene, int view, Executor& executor);

    Size size_;
    Framing framing_;
    Renderer renderer_;
    PictureBuffer view_;
    Surface front_, behind_, side_;
    bool has_behind_ = false, renderer_has_scene_ = false;
    std::optional<int> transfer_;
    std::vector<float> amplitudes_;
};

}  // namespace ff3d::hologram
