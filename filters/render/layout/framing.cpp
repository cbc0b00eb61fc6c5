#include "filters/render/layout/framing.h"

#include "core/limits.h"
#include "filters/render/layout/display.h"

namespace ff3d {
namespace {

// Even, so that it lies on the chroma grid.
int centring_offset(int outer, int inner) { return std::max(outer - inner, 0) / 4 * 2; }

Framing plan_views(const FramingOptions& options, Size input, double input_pixel_aspect) {
    LayoutOptions layout = options.layout;
    Size view = options.size.empty() ? input : options.size;
    double aspect = options.aspect;
    Size canvas;
    if (!options.display.empty()) {
        const Display& display = find_display(options.display);
        if (options.size.empty()) {
            view = tile_in(display.quilt, display.grid, 0, true).size();
            if (aspect == 0) aspect = display.aspect;
        }
        const bool is_quilt = layout.kind == LayoutKind::kQuilt;
        if (layout.grid.empty() && layout.views == 0 && (is_quilt || layout.kind == LayoutKind::kNone)) {
            layout.views = static_cast<int>(display.grid.area());
        }
        if (is_quilt && layout.grid.empty() && layout.views == display.grid.area())
            layout.grid = display.grid;
        if (layout.grid == display.grid && options.size.empty()) canvas = display.quilt;
        input_pixel_aspect = 1;
    }
    // A size such as 1024x576 for anamorphic 720x576 means square pixels.
    const double shown = input_pixel_aspect * input.width / input.height,
                 square = 1.0 * view.width / view.height;
    if (std::abs(std::log(square / shown)) < std::abs(std::log(square * input_pixel_aspect / shown)))
        input_pixel_aspect = 1;
    Framing framing;
    framing.layout = plan_layout(layout, view);
    if (!canvas.empty()) framing.layout.canvas = canvas;
    framing.pixel_aspect = aspect > 0 ? aspect * view.height / view.width : input_pixel_aspect;
    return framing;
}

}  // namespace

Framing Framing::of_area(Rect area, Size input) const {
    const int left = 2 * round_to_int(0.5 * area.x * scaled.width / input.width),
              top = 2 * round_to_int(0.5 * area.y * scaled.height / input.height);
    Framing result = *this;
    result.scaled = {scaled.width - 2 * left, scaled.height - 2 * top};
    const int x = std::max(window.x, left), y = std::max(window.y, top);
    result.window = {x - left, y - top, std::min(window.x + window.width, scaled.width - left) - x,
                     std::min(window.y + window.height, scaled.height - top) - y};
    result.inner = {inner.x + x - window.x, inner.y + y - window.y, result.window.width,
                    result.window.height};
    return result;
}

Framing plan_framing(const FramingOptions& options, Size input, double input_pixel_aspect) {
    Framing framing = plan_views(options, input, input_pixel_aspect);
    const Size view = framing.layout.view;
    const double wider = input_pixel_aspect * input.width / input.height / framing.view_aspect();
    const auto scaled = [](double length) { return round_to_int(std::clamp(length, 1.0, 2.0 * kMaxSide)); };
    framing.scaled = view;
    if ((wider > 1) == (options.fit == Fit::kCrop)) {
        framing.scaled.width = scaled(view.width * wider);
    } else {
        framing.scaled.height = scaled(view.height / wider);
    }
    check_size(framing.scaled, "the picture, scaled to cover a view,");
    const Size shown{std::min(framing.scaled.width, view.width),
                     std::min(framing.scaled.height, view.height)};
    framing.window = {centring_offset(framing.scaled.width, shown.width),
                      centring_offset(framing.scaled.height, shown.height), shown.width, shown.height};
    framing.inner = {centring_offset(view.width, shown.width), centring_offset(view.height, shown.height),
                     shown.width, shown.height};
    return framing;
}

}  // namespace ff3d
