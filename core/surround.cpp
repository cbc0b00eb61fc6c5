#include "core/surround.h"

#include "core/bars.h"

namespace ff3d {
namespace {

// `to` is wider than `from` by a margin on each side.
void copy_wrapped(const SamplePlane& from, const SamplePlane& to) {
    const int margin = (to.width - from.width) / 2;
    copy_samples(from.crop({from.width - margin, 0, margin, from.height}), to);
    copy_samples(from, to.crop({margin, 0, from.width, from.height}));
    copy_samples(from.crop({0, 0, margin, from.height}),
                 to.crop({margin + from.width, 0, margin, from.height}));
}

template <class T>
void spread_visible_colours(const Plane<T>& colour, const Plane<T>& alpha, int shift_x, int shift_y) {
    std::optional<int> last_visible_row;
    for (int y = 0; y < colour.height; ++y) {
        T* row = colour.row(y);
        const T* opacity = alpha.row(y << shift_y);
        int previous = -1;
        for (int x = 0; x < colour.width; ++x) {
            if (opacity[x << shift_x] == 0) continue;
            const int middle = previous < 0 ? 0 : (previous + x + 1) / 2;
            if (previous >= 0) std::fill(row + previous + 1, row + middle, row[previous]);
            std::fill(row + middle, row + x, row[x]);
            previous = x;
        }
        if (previous < 0) {
            if (last_visible_row) std::copy_n(colour.row(*last_visible_row), colour.width, row);
            continue;
        }
        std::fill(row + previous + 1, row + colour.width, row[previous]);
        for (int above = last_visible_row ? (*last_visible_row + y) / 2 + 1 : 0; above < y; ++above)
            std::copy_n(row, colour.width, colour.row(above));
        last_visible_row = y;
    }
}

}  // namespace

Rect area_in_map(Rect area, Size view, Size map) {
    const int x = round_to_int(1.0 * area.x * map.width / view.width),
              y = round_to_int(1.0 * area.y * map.height / view.height);
    const int left = std::min(x, (map.width - 1) / 2), top = std::min(y, (map.height - 1) / 2);
    return {left, top, map.width - 2 * left, map.height - 2 * top};
}

// A dark scene hides where its bars end, so bars stay for as long as they are black.
Rect Surround::find_bars(const Scene& scene) const {
    const Rect whole{0, 0, scene.info.size.width, scene.info.size.height};
    Rect active = find_active_picture(scene.base());
    if (active == whole && size_ == whole.size() && area_.x >= 0) active = area_;
    const auto has_them = [&](const Picture& view) { return has_bars_around(view, active); };
    return std::ranges::all_of(scene.textures, has_them) ? active : whole;
}

void Surround::wrap(const Scene& scene, Executor& executor) {
    SceneInfo info = scene.info;
    info.size = area_.size();
    for (ViewInfo& view : info.views) {
        if (view.has_depth()) view.depth_size = area_in_map(area_, size_, view.depth_size).size();
    }
    const Scene& wider = wrapped_.reshape(info);
    executor.run(info.view_count(), [&](int view) {
        for (int plane = 0; plane < info.format.planes(); ++plane)
            copy_wrapped(scene.textures[view].plane(plane), wider.textures[view].plane(plane));
        if (info.views[view].has_depth())
            copy_wrapped(as_samples(scene.depths[view]), as_samples(wider.depths[view]));
    });
}

void Surround::crop(const Scene& scene) {
    cropped_ = scene;
    cropped_.info.size = area_.size();
    for (int view = 0; view < scene.info.view_count(); ++view) {
        cropped_.textures[view] = scene.textures[view].crop(area_);
        if (scene.depths[view].empty()) continue;
        Rect part = area_in_map(area_, size_, scene.depths[view].size());
        part.width = std::min(part.width, area_.width);
        part.height = std::min(part.height, area_.height);
        cropped_.depths[view] = scene.depths[view].crop(part);
        cropped_.info.views[view].depth_size = part.size();
    }
}

const Scene& Surround::adapt(const Scene& scene, bool wraps, bool finds_bars, Executor& executor) {
    // More than any disparity that is comfortable to see.
    constexpr int kMarginsInWidth = 16;
    const Size size = scene.info.size;
    const Rect whole{0, 0, size.width, size.height};
    const int margin = std::min(size.width / kMarginsInWidth, (FF3D_MVD_MAX_SIDE - size.width) / 2) & ~1;
    // A calibration speaks of the whole picture.
    if (!scene.info.rig.empty() || scene.info.flat) {
        area_ = whole;
    } else {
        area_ = wraps        ? Rect{-margin, 0, size.width + 2 * margin, size.height}
                : finds_bars ? find_bars(scene)
                             : whole;
    }
    size_ = size;
    if (area_ == whole) return scene;
    if (wraps) return wrap(scene, executor), wrapped_.scene();
    return crop(scene), cropped_;
}

void hide_transparent_colours(const Picture& picture) {
    const PictureFormat& format = picture.format;
    for (int index = 0; index < format.colour_planes(); ++index) {
        picture.plane(index).visit([&]<class T>(Plane<T> colour) {
            spread_visible_colours(colour, picture.plane(format.colour_planes()).as<T>(),
                                   format.shift_x(index), format.shift_y(index));
        });
    }
}

}  // namespace ff3d
