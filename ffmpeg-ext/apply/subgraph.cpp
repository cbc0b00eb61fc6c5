#include "ffmpeg-ext/apply/subgraph.h"

#include <algorithm>
#include <mutex>

#include "ffmpeg-ext/common/options.h"
#include "ffmpeg-ext/hooks/filter_observer.h"
#include "ffmpeg-ext/hooks/hooks.h"

namespace ff3d::av {
namespace {

using OpenPads = std::unique_ptr<AVFilterInOut, FreeWith<avfilter_inout_free>>;

// The number in a label such as [1] or [1:v].
std::optional<int> number_of(const AVFilterInOut& pad) {
    if (pad.name == nullptr || av_isdigit(pad.name[0]) == 0) return std::nullopt;
    return static_cast<int>(std::strtol(pad.name, nullptr, 10));
}

std::vector<const AVFilterInOut*> in_input_order(const AVFilterInOut* first) {
    std::vector<const AVFilterInOut*> listed;
    for (const AVFilterInOut* pad = first; pad != nullptr; pad = pad->next) listed.push_back(pad);
    std::vector<const AVFilterInOut*> ordered(listed.size());
    for (const AVFilterInOut* pad : listed) {
        const std::optional<int> number = number_of(*pad);
        if (!number) continue;
        require(*number >= 0 && *number < std::ssize(ordered) && ordered[*number] == nullptr,
                "the graph has ", listed.size(), " inputs, so they are numbered from [0] to [",
                listed.size() - 1, "], each once; split repeats one");
        ordered[*number] = pad;
    }
    for (const AVFilterInOut* pad : listed) {
        if (!number_of(*pad)) *std::ranges::find(ordered, nullptr) = pad;
    }
    return ordered;
}

}  // namespace

LinkSettings LinkSettings::of(AVFilterLink& link) {
    return {link.format,    link.colorspace,   link.color_range,        {link.w, link.h},
            link.time_base, frame_rate(&link), link.sample_aspect_ratio};
}

Subgraph::Subgraph(const std::string& text, const Settings& settings)
    : graph_(allocated(avfilter_graph_alloc())) {
    graph_->nb_threads = settings.threads;
    if (settings.scaler_options != nullptr)
        graph_->scale_sws_opts = allocated(av_strdup(settings.scaler_options));
    AVFilterGraphSegment* parsed = nullptr;
    check(avfilter_graph_segment_parse(graph_.get(), text.c_str(), 0, &parsed));
    const std::unique_ptr<AVFilterGraphSegment, FreeWith<avfilter_graph_segment_free>> segment(parsed);
    check(avfilter_graph_segment_create_filters(parsed, 0));
    if (const int result = avfilter_graph_segment_apply_opts(parsed, 0); result < 0) {
        for (const AVFilterChain* chain : std::span(parsed->chains, parsed->nb_chains)) {
            for (const AVFilterParams* filter : std::span(chain->filters, chain->nb_filters)) {
                if (const AVDictionaryEntry* left = av_dict_iterate(filter->opts, nullptr);
                    left != nullptr && result == AVERROR_OPTION_NOT_FOUND)
                    throw CallError(result,
                                    concat(filter->filter->filter->name, " has no option ", left->key));
            }
        }
        check(result);
    }
    if (settings.prepare)
        std::ranges::for_each(filters(), [&](AVFilterContext* filter) { settings.prepare(*filter); });
    check(avfilter_graph_segment_init(parsed, 0));
    AVFilterInOut *inputs = nullptr, *outputs = nullptr;
    check(avfilter_graph_segment_link(parsed, 0, &inputs, &outputs));
    const OpenPads own_inputs(inputs), own_outputs(outputs);

    for (const AVFilterContext* filter : filters()) {
        const auto is_video = [](const AVFilterPad& pad) { return pad.type == AVMEDIA_TYPE_VIDEO; };
        require(std::ranges::all_of(std::span(filter->input_pads, filter->nb_inputs), is_video) &&
                    std::ranges::all_of(std::span(filter->output_pads, filter->nb_outputs), is_video),
                filter->filter->name, " handles sound; put that outside mvdapply");
    }
    require(outputs != nullptr && outputs->next == nullptr, "the graph must have one output");
    open_output_ = {outputs->filter_ctx, outputs->pad_idx};
    for (const AVFilterInOut* pad : in_input_order(inputs))
        open_inputs_.push_back({pad->filter_ctx, pad->pad_idx});
}

AVFilterContext* Subgraph::add_filter(const char* kind,
                                      const std::function<void(AVFilterContext*)>& set_options) {
    AVFilterContext* filter =
        allocated(avfilter_graph_alloc_filter(graph_.get(), avfilter_get_by_name(kind),
                                              concat("mvdapply_", kind, '_', graph_->nb_filters).c_str()));
    set_options(filter);
    check(avfilter_init_dict(filter, nullptr));
    return filter;
}

void Subgraph::link(Pad from, int by_way_of, Pad to) {
    if (by_way_of != AV_PIX_FMT_NONE) {
        AVFilterContext* format = add_filter("format", [&](AVFilterContext* filter) {
            check(av_opt_set(filter->priv, "pix_fmts",
                             av_get_pix_fmt_name(static_cast<AVPixelFormat>(by_way_of)), 0));
        });
        check(avfilter_link(from.filter, from.index, format, 0));
        from = {format, 0};
    }
    check(avfilter_link(from.filter, from.index, to.filter, to.index));
}

void Subgraph::add_source(const LinkSettings& settings, int by_way_of) {
    AVFilterContext* source = add_filter("buffer", [&](AVFilterContext* filter) {
        const std::unique_ptr<AVBufferSrcParameters, FreeWith<av_freep>> parameters(
            allocated(av_buffersrc_parameters_alloc()));
        parameters->format = settings.format;
        parameters->color_space = settings.matrix;
        parameters->color_range = settings.range;
        parameters->width = settings.size.width;
        parameters->height = settings.size.height;
        parameters->time_base = settings.time_base;
        parameters->frame_rate = settings.rate;
        parameters->sample_aspect_ratio = settings.pixel_aspect;
        check(av_buffersrc_parameters_set(filter, parameters.get()));
    });
    link({source, 0}, by_way_of, open_inputs_[sources_.size()]);
    sources_.push_back(source);
}

void Subgraph::add_sink(const SinkFormats& accepted, int by_way_of) {
    sink_ = add_filter("buffersink", [&](AVFilterContext* filter) {
        for (size_t index = 0;
             const std::vector<int>& list : {accepted.formats, accepted.matrices, accepted.ranges}) {
            if (!list.empty()) check(set_sink_list(filter, kSinkLists[index], list));
            ++index;
        }
    });
    link(open_output_, by_way_of, {sink_, 0});
}

void Subgraph::negotiate() { check(ff3d_negotiate_formats(graph_.get())); }

void Subgraph::configure() { check(avfilter_graph_config(graph_.get(), graph_.get())); }

void Subgraph::send(int input, Frame frame) {
    if (!is_done_with(input))
        check(av_buffersrc_add_frame_flags(sources_[input], frame.get(), AV_BUFFERSRC_FLAG_NO_CHECK_FORMAT));
}

void Subgraph::close(int input, int64_t end) {
    if (!is_done_with(input)) check(av_buffersrc_close(sources_[input], end, 0));
}

bool Subgraph::run_one_filter() {
    // HarfBuzz gives all instances of drawtext one FreeType library, which only one thread may use at a time.
    static std::mutex text_mutex;
    std::unique_lock lock(text_mutex, std::defer_lock);
    if (kind_of(*std::ranges::max(filters(), {}, readiness)) == "drawtext") lock.lock();
    const int result = run_graph_once(graph_.get());
    if (result != AVERROR(EAGAIN) && result != AVERROR_EOF) check(result);
    return result != AVERROR(EAGAIN);
}

void Subgraph::run() {
    while (run_one_filter()) continue;
}

Frame Subgraph::receive(bool request) {
    AVFilterLink* link = &output();
    while (ff_inlink_queued_frames(link) == 0) {
        end_ = end_of(link);
        if (end_ || !request) return nullptr;
        if (ff_outlink_frame_wanted(link) == 0) ff_inlink_request_frame(link);
        if (!run_one_filter()) return nullptr;
    }
    AVFrame* frame = nullptr;
    check(ff_inlink_consume_frame(link, &frame));
    return Frame(frame);
}

}  // namespace ff3d::av
