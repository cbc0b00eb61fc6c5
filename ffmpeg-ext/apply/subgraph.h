// A filter graph inside a filter, with a source for each of its inputs and one sink.
#pragma once

#include <functional>
#include <span>
#include <string>
#include <vector>

#include "ffmpeg-ext/common/errors.h"
#include "ffmpeg-ext/common/handles.h"

namespace ff3d::av {

// The parameters of a filter link.
struct LinkSettings {
    int format = AV_PIX_FMT_NONE;
    AVColorSpace matrix = AVCOL_SPC_UNSPECIFIED;
    AVColorRange range = AVCOL_RANGE_UNSPECIFIED;
    Size size{2, 2};
    AVRational time_base{1, 1};
    AVRational rate{0, 1};
    AVRational pixel_aspect{0, 1};

    static LinkSettings of(AVFilterLink& link);
};

// What a sink accepts. An empty list accepts all.
struct SinkFormats {
    std::vector<int> formats{}, matrices{}, ranges{};
};

class Subgraph {
public:
    struct Settings {
        int threads = 1;
        const char* scaler_options = nullptr;
        // Sees each filter when it has its options, before it is initialised.
        std::function<void(AVFilterContext&)> prepare{};
    };
    // Throws unless the graph has one output and only video pads.
    Subgraph(const std::string& text, const Settings& settings);

    int inputs() const { return static_cast<int>(open_inputs_.size()); }
    std::span<AVFilterContext*> filters() const { return {graph_->filters, graph_->nb_filters}; }
    AVFilterGraph& graph() const { return *graph_; }

    // Call add_source() for each input in order, and then add_sink(). `by_way_of` is a pixel format to
    // convert through.
    void add_source(const LinkSettings& settings, int by_way_of = AV_PIX_FMT_NONE);
    void add_sink(const SinkFormats& accepted, int by_way_of = AV_PIX_FMT_NONE);
    // After negotiate(), output() has its format. After configure() it also has its size, rate and time base.
    void negotiate();
    void configure();
    AVFilterLink& output() const { return *sink_->inputs[0]; }

    void send(int input, Frame frame);
    void close(int input, int64_t end);
    // Whether the graph is waiting for a frame on that input.
    bool wants(int input) const { return ff_outlink_frame_wanted(sources_[input]->outputs[0]) != 0; }
    // Whether the graph has closed that input.
    bool is_done_with(int input) const { return ff_outlink_get_status(sources_[input]->outputs[0]) != 0; }

    // Activates the filters until none has anything to do.
    void run();
    // A finished frame, if there is one. With `request`, the filters are asked to make one.
    Frame receive(bool request);
    // The time at which the output has ended, once receive() has come to that.
    std::optional<int64_t> end() const { return end_; }

private:
    struct Pad {
        AVFilterContext* filter;
        int index;
    };
    AVFilterContext* add_filter(const char* kind, const std::function<void(AVFilterContext*)>& set_options);
    // Returns false if none had anything to do.
    bool run_one_filter();
    void link(Pad from, int by_way_of, Pad to);

    std::unique_ptr<AVFilterGraph, FreeWith<avfilter_graph_free>> graph_;
    std::vector<Pad> open_inputs_;
    Pad open_output_{};
    std::vector<AVFilterContext*> sources_;
    AVFilterContext* sink_ = nullptr;
    std::optional<int64_t> end_;
};

}  // namespace ff3d::av
