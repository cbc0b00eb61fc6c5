#include "filters/hologram/object.h"
#include <utility>

#include "core/convert.h"
#include "filters/hologram/optics.h"

namespace ff3d::hologram {
namespace {

constexpr PictureFormat kDeepRgb{
    .model = ColourModel::kRgb, .bits = 16, .full_range = true, .matrix = kMatrixRgb};

}  // namespace

void Object::render(const Scene& scene, int view, Surface& to, Executor& executor) {
    const SceneInfo& info = scene.info;
    Picture picture = scene.textures[view];
    // The renderer keeps code 0 for holes, but one code is a good part of a wavelength. So a map that serves
    // as it is stays so.
    const bool has_own =
        scene.depths[view].size() == size_ && framing_.scaled == size_ && !info.views[view].unknown;
    if (!has_own || info.size != size_) {
        if (!std::exchange(renderer_has_scene_, true)) renderer_.set_scene(scene);
        picture = view_.reshape(info.format, size_);
        renderer_.render({info.views[view].position}, picture, to.depth.reshape(size_), executor);
    }
    const DepthPlane& depth = to.depth.reshape(size_);
    executor.for_bands(has_own ? size_.height : 0, [&](int begin, int end) {
        const Rect band{0, begin, size_.width, end - begin};
        copy_plane(scene.depths[view].crop(band), depth.crop(band));
    });
    convert_picture(picture, to.colours.reshape(kDeepRgb, size_), executor);
}

// Moves a side view to the base view. What lands clearly behind the front is hidden there, and the nearest of
// it counts.
void Object::add_hidden(const Scene& scene, int view, Executor& executor) {
    const SceneInfo& info = scene.info;
    const double position = info.views[view].position;
    render(scene, view, side_, executor);
    const DisparityRange shift = info.range.scaled((position - info.views[info.base].position) *
                                                   framing_.scaled.width / info.size.width);
    constexpr double kLeastGapPixels = 2;
    const int gap = std::max(
        static_cast<int>(std::min(kLeastGapPixels / (std::abs(shift.step()) + 1e-12), 1.0 * kMaxCode)),
        kMaxCode / 50);
    const auto least = static_cast<float>(shift.min), per_code = static_cast<float>(shift.step()),
               last = static_cast<float>(size_.width - 1);
    executor.for_bands(size_.height, [&](int begin, int end) {
        for (int y = begin; y < end; ++y) {
            const uint16_t *codes = side_.depth.plane().row(y), *front = front_.depth.plane().row(y);
            uint16_t* behind = behind_.depth.plane().row(y);
            for (int x = 0; x < size_.width; ++x) {
                const float place = static_cast<float>(x) + least + per_code * static_cast<float>(codes[x]);
                if (place < 0 || place >= last) continue;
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
    require_row(info);
    renderer_has_scene_ = false;
    render(scene, info.base, front_, executor);
    has_behind_ = look_behind && info.view_count() > 1 && info.has_depth();
    if (!has_behind_) return;
    behind_.colours.reshape(kDeepRgb, size_);
    copy_plane(front_.depth.plane(), behind_.depth.reshape(size_));
    for (const int view : {0, info.view_count() - 1}) {
        if (view != info.base) add_hidden(scene, view, executor);
    }
}

}  // namespace ff3d::hologram
