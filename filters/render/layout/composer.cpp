#include "filters/render/layout/composer.h"

#include "core/colour.h"
#include "core/resample.h"
#include "core/rows.h"
#include "filters/render/layout/region.h"

namespace ff3d {

void Composer::compose(const PictureFormat& format, const ViewSource& source, const Picture& canvas,
                       Executor& executor) {
    if (layout_.kind == LayoutKind::kAnaglyph) {
        const Picture left = source(0, spaces_[0].reshape(format, layout_.view));
        const Picture right = source(layout_.views - 1, spaces_[1].reshape(format, layout_.view));
        return mix_anaglyph(left, right, anaglyph_, canvas, executor);
    }
    clear_spare_edges(canvas);
    const bool aligned = !layout_.splits_chroma(canvas.format.chroma_shift_x, canvas.format.chroma_shift_y);
    for (int index = 0; index < layout_.grid.area(); ++index) {
        const Rect tile = layout_.tile(index);
        const bool fits = tile.size() == layout_.view && format == canvas.format;
        const Picture space = fits && aligned ? canvas.crop(tile) : spaces_[0].reshape(format, layout_.view);
        Picture view = source(index, space);
        if (fits && aligned && view.data == space.data) continue;
        if (!fits) {
            const Picture resized =
                aligned ? canvas.crop(tile) : spaces_[1].reshape(canvas.format, tile.size());
            resize_picture(view, resized, executor);
            if (aligned) continue;
            view = resized;
        }
        copy_region(view, {0, 0, tile.width, tile.height}, canvas, tile.x, tile.y, executor);
    }
}

void Composer::clear_spare_edges(const Picture& canvas) const {
    if (layout_.tile(0).size().area() * layout_.grid.area() != canvas.size.area()) fill_black(canvas);
}

void draw_depth(const DepthPlane& depth, const Picture& picture, Executor& executor) {
    const PictureFormat& format = picture.format;
    const double black = rgb_to_samples(format)({0, 0, 0})[0];
    const auto gain = static_cast<float>((rgb_to_samples(format)({1, 1, 1})[0] - black) / kMaxCode);
    fill_black(picture);
    executor.for_bands(depth.height, [&](int begin, int end) {
        const Row<float> codes(depth.width), grey(depth.width);
        for (int y = begin; y < end; ++y) {
            load_row(as_samples(depth), y, codes.data());
            std::fill_n(grey.data(), depth.width, static_cast<float>(black));
            add_scaled_row(codes.data(), gain, depth.width, grey.data());
            for (int plane = 0; plane < (format.model == ColourModel::kRgb ? 3 : 1); ++plane) {
                store_row(grey.data(), picture.plane(plane), y);
            }
        }
    });
}

}  // namespace ff3d
