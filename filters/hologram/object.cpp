#include "filters/hologram/object.h"

#include "core/convert.h"
#include "filters/hologram/optics.h"

namespace ff3d::hologram {
namespace {

constexpr PictureFormat kDeepRgb{
    .model = ColourModel::kRgb, .bits = 16, .full_range = true, .matrix = kMatrixRgb};

}  // namespace

void Object::render(double position, Surface& to, Executor& executor) {
    renderer_.render({position}, view_.picture(), to.depth.reshape(size_), executor);
    convert_picture(view_.picture(), to.colours.reshape(kDeepRgb, size_), executor);
}

// Moves a side view to the base view. What lands clearly behind the front is hidden there, and the nearest of
// it counts.
void Object::add_hidden(const SceneInfo& info, double position, Executor& executor) {
    render(position, side_, executor);
    const DisparityRange shift = info.range.scaled((position - info.views[info.base].position) *
                                                   framing_.scaled.width / info.size.width);
    constexpr double kLeastGapPixels = 2;
    const int gap = std::max(
        static_cast<int>(std::min(kLeastGapPixels / (std::abs(shift.step()) + 1e-12), 1.0 * kMaxCode)),
        kMaxCode / 50);
    executor.for_bands(size_.height, [&](int begin, int end) {
        for (int y = begin; y < end; ++y) {
            const uint16_t *codes = side_.depth.plane().row(y), *front = front_.depth.plane().row(y);
            uint16_t* behind = behind_.depth.plane().row(y);
            for (int x = 0; x < size_.width; ++x) {
                const double place = x + shift.disparity(codes[x]);
                if (place < 0 || place >= size_.width - 1) continue;
                // Both neighbours, so that a slanted surface does not crack.
                for (int to = static_cast<int>(place); to <= static_cast<int>(place) + 1; ++to) {
                    if (codes[x] + gap > front[to] || (behind[to] != front[to] && codes[x] < behind[to]))
                        continue;
                    behind[to] = codes[x];
                    for (int plane = 0; plane < 3; ++plane)
                        behind_.colours.picture().plane(plane).set(
                            to, y, side_.colours.picture().plane(plane).get(x, y));
                }
            }
        }
    });
}

void Object::prepare(const Scene& scene, int transfer, bool look_behind, Executor& executor) {
    const SceneInfo& info = scene.info;
    if (!info.incomplete) require_depth(info);
    if (transfer != transfer_) {
        transfer_ = transfer;
        amplitudes_.resize(kDeepRgb.max_value() + 1);
        for (int code = 0; code <= kDeepRgb.max_value(); ++code)
            amplitudes_[code] = static_cast<float>(amplitude_of(1.0 * code / kDeepRgb.max_value(), transfer));
    }
    renderer_.set_scene(scene);
    view_.reshape(info.format, size_);
    render(info.views[info.base].position, front_, executor);
    // The renderer keeps code 0 for holes, but one code is a good part of a wavelength.
    if (const DepthPlane& own = scene.depths[info.base];
        own.size() == size_ && framing_.scaled == size_ && !info.views[info.base].unknown)
        copy_plane(own, front_.depth.plane());
    has_behind_ = look_behind && info.view_count() > 1 && info.has_depth();
    if (!has_behind_) return;
    executor.run(4, [&, colours = behind_.colours.reshape(kDeepRgb, size_),
                     depth = behind_.depth.reshape(size_)](int plane) {
        if (plane == 3) return copy_plane(front_.depth.plane(), depth);
        copy_samples(front_.colours.picture().plane(plane), colours.plane(plane));
    });
    for (const int view : {0, info.view_count() - 1}) {
        if (view != info.base) add_hidden(info, info.views[view].position, executor);
    }
}

}  // namespace ff3d::hologram
