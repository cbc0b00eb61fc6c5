#include "ffmpeg-ext/filters/filter.h"

#include "ffmpeg-ext/filters/source_format.h"

namespace ff3d::av {

int Filter::query_formats() { return ff_set_common_formats_from_list(context_, all_view_formats().data()); }

void Filter::separate_output_formats(const std::vector<int>& formats) const {
    check(ff_formats_ref(ff_make_format_list(formats.data()), &output().incfg.formats));
    check(ff_formats_ref(ff_all_color_spaces(), &output().incfg.color_spaces));
    check(ff_formats_ref(ff_all_color_ranges(), &output().incfg.color_ranges));
}

int Filter::query_rgb_output(const std::vector<int>& formats) const {
    const std::optional<SourceFormat> source = find_source_format(input());
    if (!source) return AVERROR(EAGAIN);
    separate_output_formats(
        {pixel_format_of({.model = ColourModel::kRgb, .bits = format_of(source->format).bits}),
         AV_PIX_FMT_NONE});
    return ff_set_common_formats_from_list(context_, formats.data());
}

int Filter::command(const char* name, const char* argument) {
    for (Expression* expression : expressions_) {
        if (expression->name() != name) continue;
        expression->set(argument != nullptr ? argument : "");
        return av_opt_set(context_->priv, name, argument, 0);
    }
    return AVERROR(ENOSYS);
}

Frame Filter::new_frame(const AVFrame* like) const {
    Frame frame(allocated(ff_get_video_buffer(&output(), output().w, output().h)));
    if (like != nullptr) check(av_frame_copy_props(frame.get(), like), "copy a frame's properties");
    return frame;
}

Frame Filter::new_rgb_frame(const AVFrame& like) const {
    Frame frame = new_frame(&like);
    frame->colorspace = AVCOL_SPC_RGB;
    frame->color_range = AVCOL_RANGE_JPEG;
    frame->chroma_location = AVCHROMA_LOC_UNSPECIFIED;
    drop_3d_side_data(*frame);
    drop_spherical_tag(*frame);
    return frame;
}

void Filter::require_as_configured(const AVFrame& frame, int index) const {
    require(size_of(frame) == size_of(input(index)) && frame.format == input(index).format,
            "the input changed from ", size_of(input(index)), " to ", size_of(frame),
            " or to another pixel format; put scale before this filter");
}

Moment Filter::moment_of(AVFilterLink& link, const AVFrame& frame) {
    // ff3d-batch starts within a clip, and says where.
    static const int64_t first =
        std::strtoll(text_or_empty(std::getenv("FF3D_FIRST_FRAME")).c_str(), nullptr, 10);
    const int64_t number = first + frame_number(&link);
    const double tick = av_q2d(link.time_base);
    const double period = frame_rate(&link).num > 0 ? 1 / av_q2d(frame_rate(&link)) : 0;
    return {size_of(frame), number,
            frame.pts != AV_NOPTS_VALUE ? static_cast<double>(frame.pts) * tick
                                        : static_cast<double>(number) * period,
            frame.duration > 0 ? static_cast<double>(frame.duration) * tick : period};
}

int FrameFilter::activate() {
    FF_FILTER_FORWARD_STATUS_BACK(&output(), &input());
    AVFrame* taken = nullptr;
    if (check(ff_inlink_consume_frame(&input(), &taken)) > 0) {
        Frame frame(taken);
        require_as_configured(*frame);
        filter(std::move(frame));
        // More frames, or the end, may be waiting.
        ff_filter_set_ready(context(), 100);
        return 0;
    }
    int status = 0;
    int64_t end = 0;
    if (ff_inlink_acknowledge_status(&input(), &status, &end) != 0) {
        flush();
        ff_outlink_set_status(
            &output(), status,
            av_rescale_q_rnd(end, input().time_base, output().time_base,
                             static_cast<AVRounding>(AV_ROUND_NEAR_INF | AV_ROUND_PASS_MINMAX)));
        return 0;
    }
    FF_FILTER_FORWARD_WANTED(&output(), &input());
    return FFERROR_NOT_READY;
}

}  // namespace ff3d::av
