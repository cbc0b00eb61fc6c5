// The base classes of ff3d's filters, and make_filter(), which makes an FFmpeg filter of one.
#pragma once

#include <vector>

#include "ffmpeg-ext/common/errors.h"
#include "ffmpeg-ext/common/handles.h"
#include "ffmpeg-ext/common/options.h"
#include "ffmpeg-ext/common/pixel_formats.h"
#include "ffmpeg-ext/filters/expression.h"
#include "ffmpeg-ext/frames/scene_reader.h"
#include "ffmpeg-ext/frames/slice_executor.h"

namespace ff3d::av {

inline constexpr int kFilterOption = AV_OPT_FLAG_VIDEO_PARAM | AV_OPT_FLAG_FILTERING_PARAM;

inline Size size_of(const AVFilterLink& link) { return {link.w, link.h}; }
inline double pixel_aspect(const AVFilterLink& link) {
    return link.sample_aspect_ratio.num > 0 ? av_q2d(link.sample_aspect_ratio) : 1;
}

struct Timing {
    Moment moment;
    bool continuous;  // false at the start, at a cut and after a seek
};

// A subclass has a struct Options whose first member is a Private. Its constructor takes the filter context
// and those options.
class Filter {
public:
    explicit Filter(AVFilterContext* context) : context_(context), executor_(context) {}
    Filter(const Filter&) = delete;
    Filter& operator=(const Filter&) = delete;
    virtual ~Filter() = default;

    // By default all links share one of kViewFormats.
    virtual int query_formats();
    // The output's config_props. It need only set what differs from the first input.
    virtual void configure(AVFilterLink& /*output*/) {}
    // As AVFilter.activate.
    virtual int activate() = 0;
    // Handles a runtime command. By default that replaces an expression that accept_commands() was given.
    virtual int command(const char* name, const char* argument);

protected:
    AVFilterContext* context() const { return context_; }
    AVFilterLink& input(int index = 0) const { return *context_->inputs[index]; }
    AVFilterLink& output() const { return *context_->outputs[0]; }
    Executor& executor() { return executor_; }

    // Lets the output negotiate its format apart from the input. The list ends in AV_PIX_FMT_NONE.
    void separate_output_formats(const std::vector<int>& formats) const;
    // Offers `formats` on the inputs, and one planar RGB format on the output, with the bit depth of the
    // first input's source. If the output had a choice, the conversion for a YUV encoder would subsample.
    int query_rgb_output(const std::vector<int>& formats = all_view_formats()) const;
    // Lets commands change the expression, which must outlive the filter's use.
    void accept_commands(Expression& expression) { expressions_.push_back(&expression); }
    // An output frame; with the timing, colour tags and metadata of `like`, if given.
    Frame new_frame(const AVFrame* like = nullptr) const;
    // The same, tagged as RGB whatever `like` is.
    Frame new_rgb_frame(const AVFrame& like) const;
    // Throws if the frame, which came from that input, is not what the link was configured for.
    void require_as_configured(const AVFrame& frame, int index = 0) const;
    void send(Frame frame) const {
        frame->sample_aspect_ratio = output().sample_aspect_ratio;
        check(ff_filter_frame(&output(), frame.release()));
    }
    // The size, number and time of the frame that was last taken from `link`.
    static Moment moment_of(AVFilterLink& link, const AVFrame& frame);

private:
    AVFilterContext* context_;
    FilterExecutor executor_;
    std::vector<Expression*> expressions_;
};

// A filter with one input, which turns each frame into output as it comes.
class FrameFilter : public Filter {
public:
    using Filter::Filter;
    int activate() final;

protected:
    virtual void filter(Frame frame) = 0;
    // Sends what is held back, when the input has ended.
    virtual void flush() {}
};

enum class Inputs { kNone, kOne, kMainAndOverlay, kDynamic };

inline constexpr AVFilterPad kVideoPad{.name = "default",
                                       .type = AVMEDIA_TYPE_VIDEO,
                                       .flags = 0,
                                       .get_buffer = {},
                                       .filter_frame = nullptr,
                                       .request_frame = nullptr,
                                       .config_props = nullptr};

constexpr AVFilterPad video_pad(const char* name) {
    AVFilterPad pad = kVideoPad;
    pad.name = name;
    return pad;
}
inline constexpr std::array kOverlayPads{video_pad("main"), video_pad("overlay")};

constexpr std::span<const AVFilterPad> static_pads(Inputs inputs) {
    if (inputs == Inputs::kMainAndOverlay) return kOverlayPads;
    return inputs == Inputs::kOne ? std::span(&kVideoPad, 1) : std::span<const AVFilterPad>();
}

template <class Adapter>
struct FilterGlue {
    template <class Body>
    static int call(AVFilterContext* context, const Body& body) {
        return guard(context, [&] { return body(adapter_of<Adapter>(context->priv)); });
    }
    static int init(AVFilterContext* context) {
        return guard(context, [&] { return create_adapter<Adapter>(context, context->priv), 0; });
    }
    static void uninit(AVFilterContext* context) { destroy_adapter<Adapter>(context->priv); }
    static int query_formats(AVFilterContext* context) {
        return call(context, [&](Filter& filter) {
            const int result = filter.query_formats();
            for (AVFilterLink* link : std::span(context->inputs, context->nb_inputs))
                check(accept_straight_alpha(link->outcfg));
            check(accept_straight_alpha(context->outputs[0]->incfg));
            return result;
        });
    }
    static int configure(AVFilterLink* link) {
        drop_link_tag(*link, AV_FRAME_DATA_STEREO3D);
        return call(link->src, [&](Filter& filter) { return filter.configure(*link), 0; });
    }
    static int activate(AVFilterContext* context) {
        return call(context, [](Filter& filter) { return filter.activate(); });
    }
    static int command(AVFilterContext* context, const char* name, const char* argument, char* /*reply*/,
                       int /*size*/, int /*flags*/) {
        return call(context, [&](Filter& filter) { return filter.command(name, argument); });
    }
    static constexpr AVFilterPad kOutput = [] {
        AVFilterPad pad = kVideoPad;
        pad.config_props = configure;
        return pad;
    }();
};

template <class Adapter>
constexpr FilterDefinition make_filter(const AVClass& options, const char* description, Inputs inputs,
                                       int flags = 0) {
    using Glue = FilterGlue<Adapter>;
    bool has_commands = !std::is_same_v<decltype(&Adapter::command), decltype(&Filter::command)>;
    for (const AVOption* option = options.option; option->name != nullptr; ++option) {
        has_commands = has_commands || (option->flags & AV_OPT_FLAG_RUNTIME_PARAM) != 0;
    }
    return describe_filter(
        &options, sizeof(typename Adapter::Options), description,
        flags | AVFILTER_FLAG_SLICE_THREADS | (inputs == Inputs::kDynamic ? AVFILTER_FLAG_DYNAMIC_INPUTS : 0),
        static_pads(inputs), &Glue::kOutput,
        {Glue::init, Glue::uninit, Glue::query_formats, Glue::activate,
         has_commands ? Glue::command : nullptr});
}

}  // namespace ff3d::av
