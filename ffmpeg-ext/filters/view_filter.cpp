#include "ffmpeg-ext/filters/view_filter.h"

#include "core/limits.h"
#include "core/text.h"

namespace ff3d::av {

ViewFilter::ViewFilter(AVFilterContext* context, const Private& options, const ViewFields& fields,
                       int default_views)
    : FrameFilter(context),
      layout_(context, options, fields.layout),
      framing_options_{layout_.options(), fields.size, text_or_empty(fields.display), fields.aspect,
                       chosen<Fit>(options, "fit")},
      render_options_{{}, {fields.sharpen != 0, fields.widen}},
      position_("pos", fields.pos),
      span_("span", fields.span),
      convergence_("converge", fields.converge, "auto"),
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

void ViewFilter::filter(Frame frame) {
    const Scene& scene = reader_.read(*frame, executor());
    const Moment moment = moment_of(input(), *frame);
    const bool continuous = continuity_.follows(reader_.thumbnail(), moment.time, moment.duration);
    const double convergence = convergence_.is_keyword()
                                   ? auto_convergence_.next(scene, continuous, executor())
                                   : convergence_.at(moment).value_or(0);
    ViewRow row =
        ViewRow::over(scene.info, framing_.layout.views, position_.at(moment), span_.at(moment), convergence);
    prepare(scene, row, {moment, continuous});

    Frame result = new_frame(frame.get());
    if (framing_.layout.kind != LayoutKind::kNone) {
        draw_layout(scene, row, *result);
    } else if (framing_options_.layout.views == 0 && framing_options_.display.empty()) {
        draw(row, 0, picture_of(*result), {});
    } else {
        const Scene& views = writer_.begin(describe(scene.info, row), *result);
        for (int index = 0; index < row.views; ++index)
            draw(row, index, views.textures[index], views.depths[index]);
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
            draw(row, index, space, depth);
        }
        return space;
    };
    layout_.composer().compose(scene.info.format, part, picture_of(result), executor());
    layout_.tag(result);
}

}  // namespace ff3d::av
