#include <cstring>

#include "ffmpeg-ext/apply/tracers.h"
#include "ffmpeg-ext/apply/twin.h"
#include "ffmpeg-ext/common/options.h"
#include "ffmpeg-ext/common/pixel_formats.h"

namespace ff3d::av {
namespace {

// More than any of these filters holds back.
constexpr int kFramesInside = 5;

// The frames that tpad makes itself come without a trace.
class PaddingTracer : public Tracer {
public:
    using Tracer::Tracer;

private:
    EditedView trace(const EditedView& own, const AVFrame& output) override {
        return trace_of(output) != nullptr ? own : EditedView{size_of(output)};
    }
};

// Depth between two frames would be a blend across every moving edge, so the nearer one's is taken.
class RetimeTracer : public Tracer {
public:
    RetimeTracer(AVFilterContext& filter, TraceContext& context) : Tracer(filter, context, kFramesInside) {}

private:
    EditedView trace(const EditedView& own, const AVFrame& output) override {
        const double time = static_cast<double>(output.pts) * av_q2d(filter().outputs[0]->time_base);
        const auto nearest = std::ranges::min_element(arrivals(0), {}, [&](const Arrival& arrival) {
            return std::abs(static_cast<double>(arrival.pts) * av_q2d(filter().inputs[0]->time_base) - time);
        });
        return nearest != arrivals(0).end() ? nearest->trace.view : own;
    }
};

// Which field a deinterlacer keeps depends on its options and on each frame's flags. The pictures tell.
class DeinterlaceTracer : public Tracer {
public:
    DeinterlaceTracer(AVFilterContext& filter, TraceContext& context)
        : Tracer(filter, context, kFramesInside) {}

    void frame_arrives(int input, AVFrame& frame) override {
        Tracer::frame_arrives(input, frame);
        if (!trace_of(frame)->view.depth.empty())
            arrivals(input).back().picture.reset(allocated(av_frame_clone(&frame)));
    }

private:
    static bool same_field(const AVFrame& first, const AVFrame& second, int parity) {
        const int bytes = av_image_get_linesize(static_cast<AVPixelFormat>(first.format), first.width, 0);
        for (ptrdiff_t y = parity; y < first.height; y += 2) {
            if (std::memcmp(first.data[0] + y * first.linesize[0], second.data[0] + y * second.linesize[0],
                            bytes) != 0)
                return false;
        }
        return true;
    }

    EditedView trace(const EditedView& own, const AVFrame& output) override {
        const auto source = std::ranges::find_if(arrivals(0), [&](const Arrival& arrival) {
            return arrival.picture && trace_of(*arrival.picture) == trace_of(output);
        });
        if (source == arrivals(0).end()) return own;
        const bool top = same_field(*source->picture, output, 0),
                   bottom = same_field(*source->picture, output, 1);
        return top == bottom ? own : editor().deinterlaced(own, top ? 0 : 1);
    }
};

// Each row of the patterns spells out where it is from.
class WeaveTracer : public TwinTracer {
public:
    WeaveTracer(AVFilterContext& filter, TraceContext& context)
        : TwinTracer(filter, context, kFramesInside) {}

private:
    enum Column { kMarker, kInput, kFrame, kRowLow, kRowHigh };
    static constexpr uint8_t kMarked = 255;

    void shape(LinkSettings& link) const override {
        link.format = AV_PIX_FMT_YUV444P;
        link.matrix = AVCOL_SPC_UNSPECIFIED;
        link.range = AVCOL_RANGE_UNSPECIFIED;
        link.size.width = 32;
    }

    void adjust(void* options) const override {
        constexpr int kLowPassFlags = 3;
        if (kind_of(filter()) == "interlace") check(av_opt_set_int(options, "lowpass", 0, 0));
        if (kind_of(filter()) == "tinterlace") {
            const int flags = round_to_int(option_number(options, "flags").value_or(0));
            check(av_opt_set_int(options, "flags", flags & ~kLowPassFlags, 0));
        }
    }

    Frame pattern(int input, int64_t number) override {
        Frame frame = blank_pattern(input);
        const Picture picture = picture_of(*frame);
        fill_black(picture);
        for (int y = 0; y < frame->height; ++y) {
            uint8_t* row = picture.plane(0).as<uint8_t>().row(y);
            row[kMarker] = kMarked;
            row[kInput] = input;
            row[kFrame] = static_cast<uint8_t>(number);
            AV_WL16(row + kRowLow, y);
        }
        return frame;
    }

    EditedView trace(const EditedView& own, const AVFrame& output) override {
        const Frame twin = twin_output();
        std::vector<const Arrival*> sources;
        std::vector<EditedView> views;
        std::vector<ViewEditor::RowSource> rows(output.height);
        for (int y = 0; y < output.height; ++y) {
            const uint8_t* row = picture_of(*twin).plane(0).as<uint8_t>().row(y);
            if (row[kMarker] != kMarked) continue;
            const std::deque<Arrival>& known = arrivals(row[kInput]);
            const auto source = std::ranges::find(known, row[kFrame], [](const Arrival& arrival) {
                return static_cast<uint8_t>(arrival.number);
            });
            require(source != known.end(), "it reaches further back than the depth can follow");
            const auto index = std::ranges::find(sources, &*source) - sources.begin();
            if (index == std::ssize(sources)) {
                sources.push_back(&*source);
                views.push_back(source->trace.view);
            }
            rows[y] = {static_cast<int>(index), AV_RL16(row + kRowLow)};
        }
        return views.empty() ? own.resized(size_of(output)) : editor().woven(views, rows);
    }
};

}  // namespace

std::unique_ptr<Tracer> make_time_tracer(Effect effect, AVFilterContext& filter, TraceContext& context) {
    if (effect == Effect::kPadding) return std::make_unique<PaddingTracer>(filter, context);
    if (effect == Effect::kRetime) return std::make_unique<RetimeTracer>(filter, context);
    if (effect == Effect::kDeinterlace) return std::make_unique<DeinterlaceTracer>(filter, context);
    if (effect == Effect::kWeave && context.has_depth) return std::make_unique<WeaveTracer>(filter, context);
    return nullptr;
}

}  // namespace ff3d::av
