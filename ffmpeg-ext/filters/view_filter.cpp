#include "ffmpeg-ext/filters/view_filter.h"

#include "core/limits.h"
#include "core/text.h"
#include "formats/photo/parallax.h"

namespace ff3d::av {

ViewFilter::ViewFilter(AVFilterContext* context, const Private& options, const ViewFields& fields,
                       int default_views)
    : FrameFilter(context),
      layout_(context, options, fields.layout),
      framing_options_{layout_.options(), fields.size, text_or_empty(fields.display), fields.aspect,
                       chosen<Fit>(options, "fit")},
      render_options_{
          {}, {fields.sharpen != 0, fields.widen}, chosen<Fill>(options, "fill"), fields.temporal != 0},
      position_("pos", fields.pos),
      span_("span", fields.span, "auto"),
      convergence_("converge", fields.converge, "auto or camera"),
      fields_(fields),
      reader_(context, fields.check != 0) {
    for (const double view : parse_numbers(text_or_empty(fields.sources), "sources")) {
        require(view >= 0 && view < kMaxViews && view == std::floor(view), "sources has ", view,
                ", but views are numbered 0, 1, 2...");
        render_options_.sources.push_back(static_cast<int>(view));
    }
    LayoutOptions& layout = framing_options_.layout;
    const bool any_count = layout.kind == LayoutKind::kNone || layout.kind == LayoutKind::kQuilt;
    if (any_count && layout.views == 0 && layout.grid.empty() && framing_options_.display.empty())
        layout.views = default_views;
    require(layout.kind != LayoutKind::kRgbd || layout.views <= 1,
            "layout=rgbd shows one view, but views=", layout.views);
    for (Expression* expression : {&position_, &span_, &convergence_}) accept_commands(*expression);
}

int ViewFilter::query_formats() {
    const bool size_is_known = !framing_options_.size.empty() || !framing_options_.display.empty();
    return layout_.query_formats(
        size_is_known ? std::optional(plan_framing(framing_options_, {1, 1}, 1).layout) : std::nullopt);
}

void ViewFilter::configure(AVFilterLink& output) {
    framing_ = plan_framing(framing_options_, size_of(input()), pixel_aspect(input()));
    if (framing_.layout.kind == LayoutKind::kNone)
        even_row(format_of(output.format), framing_.layout.view, framing_.layout.views, false).validate();
    layout_.configure(framing_.layout, framing_.pixel_aspect);
}

const Scene& ViewFilter::adapted(const Scene& scene, const AVFrame& frame) {
    const Scene* result = &surround_.adapt(scene, wraps(fields_.wrap, frame), fields_.bars != 0, executor());
    Framing framing = framing_.of_area(surround_.area(), scene.info.size);
    if (framing.window.size().empty() || std::max(framing.scaled.width, framing.scaled.height) > kMaxSide) {
        result = &scene;
        framing = framing_;
    }
    if (framing != rendered_framing_) reframe(*(rendered_framing_ = framing));
    if (scene.info.format.alpha) {
        const Scene& copy = without_hidden_colours_.reshape(result->info);
        copy_attachments(*result, copy, executor());
        copy_picture(result->base(), copy.base());
        executor().run(copy.info.view_count(),
                       [&](int view) { hide_transparent_colours(copy.textures[view]); });
        result = &copy;
    }
    is_adapted_ = result != &scene;
    return *result;
}

double ViewFilter::convergence_of(const Scene& scene, const Scene& rendered, const Timing& timing) {
    if (convergence_.keyword() == "auto")
        return auto_convergence_.next(rendered, timing.continuous, executor());
    if (convergence_.keyword() != "camera") return convergence_.at(timing.moment).value_or(0);
    if (scene.info.capture.screen) return *scene.info.capture.screen;
    const std::optional<double> share =
        scene.info.source_jpeg ? photo::camera_convergence(*scene.info.source_jpeg) : std::nullopt;
    if (!share)
        fail(Fault::kArgument,
             "converge=camera needs a spatial video or photo, or a photo whose Fujifilm or Nintendo camera "
             "has noted its parallax; use "
             "converge=auto");
    return *share * scene.info.size.width;
}

// What the renderer did not see, or saw changed, comes from the nearest stored view.
void ViewFilter::draw_view(const Scene& scene, const ViewRow& row, int index, const Picture& view,
                           const DepthPlane& depth) {
    draw(row, index, view, depth);
    const SceneInfo& info = scene.info;
    if (!is_adapted_ || framing_.scaled != info.size || view.size != info.size) return;
    const auto distance = [&](int stored) {
        return std::abs(info.views[stored].position - row[index].position);
    };
    const int nearest = std::ranges::min(usable_views(render_options_, info), {}, distance);
    const Picture& stored = scene.textures[nearest];
    if (distance(nearest) < 1e-7 && (row.convergence == 0 || nearest == info.base) && stays_on_row())
        return copy_picture(stored, view);
    const Rect active = surround_.area();
    if (active.x < 0) return;
    const int right = (active.x + active.width + 1) & ~1, bottom = (active.y + active.height + 1) & ~1;
    for (const Rect bar :
         {Rect{0, 0, info.size.width, active.y}, Rect{0, bottom, info.size.width, info.size.height - bottom},
          Rect{0, 0, active.x, info.size.height},
          Rect{right, 0, info.size.width - right, info.size.height}}) {
        if (!bar.size().empty()) copy_picture(stored.crop(bar), view.crop(bar));
    }
}

void ViewFilter::filter(Frame frame) {
    const Scene& scene = reader_.read(*frame, executor());
    const Moment moment = moment_of(input(), *frame);
    const Timing timing{moment, continuity_.follows(reader_.thumbnail(), moment.time, moment.duration)};
    const Scene& rendered = adapted(scene, *frame);
    const double convergence = convergence_of(scene, rendered, timing);
    const std::optional<double> span =
        span_.is_keyword()
            ? auto_span_.next(rendered, *rendered_framing_, convergence, timing.continuous, executor())
            : span_.at(moment);
    ViewRow row = ViewRow::over(scene.info, framing_.layout.views, position_.at(moment), span, convergence);
    prepare(rendered, row, timing);

    Frame result = new_frame(frame.get());
    if (framing_.window.size() != framing_.scaled || framing_.inner.size() != framing_.layout.view)
        drop_spherical_tag(*result);
    if (framing_.layout.kind != LayoutKind::kNone) {
        draw_layout(scene, row, *result);
    } else if (framing_options_.layout.views == 0 && framing_options_.display.empty()) {
        draw_view(scene, row, 0, picture_of(*result), {});
    } else {
        SceneInfo info = describe(scene.info, row);
        const ViewRow stored = ViewRow::over(scene.info, row.views, {}, {}, 0);
        if (info.source_jpeg &&
            (row.convergence != 0 || row.span != stored.span || row.views != scene.info.view_count()))
            info.source_jpeg =
                std::make_shared<const Bytes>(photo::without_camera_geometry(*info.source_jpeg));
        const Scene& views = writer_.begin(info, *result);
        for (int index = 0; index < row.views; ++index)
            draw_view(scene, row, index, views.textures[index], views.depths[index]);
        writer_.finish(*result, executor());
    }
    send(std::move(result));
}

void ViewFilter::draw_layout(const Scene& scene, const ViewRow& row, AVFrame& result) {
    const bool with_depth = framing_.layout.kind == LayoutKind::kRgbd;
    require(!with_depth || (gives_depth() && scene.info.has_depth()),
            "layout=rgbd needs depth; add depthest, or give depth maps to mvdmerge");
    const DepthPlane depth = with_depth ? depth_.reshape(framing_.layout.view) : DepthPlane{};
    const auto part = [&](int index, const Picture& space) {
        if (with_depth && index == 1) {
            draw_depth(depth, space, executor());
        } else {
            draw_view(scene, row, index, space, depth);
        }
        return space;
    };
    layout_.composer().compose(scene.info.format, part, picture_of(result), executor());
    layout_.tag(result,
                ViewRow{row.views, row.centre, std::abs(row.span), row.convergence}.describe(scene.info,
                                                                                             framing_, false),
                row.span < 0);
    if (with_depth) layout_.watch_range(scene.info);
}

}  // namespace ff3d::av
