// Tracks depth through mvdapply's graphs. Each frame in them carries a trace: which view it shows, how that
// has been moved, and its depth map. Each filter has a tracer, which computes the trace of the filter's
// output from those of its inputs.
#pragma once

#include <deque>
#include <exception>
#include <map>

#include "ffmpeg-ext/apply/decisions.h"
#include "ffmpeg-ext/common/handles.h"
#include "ffmpeg-ext/hooks/filter_observer.h"
#include "filters/edit/view_editor.h"

namespace ff3d::av {

// A trace is stored in the frame's opaque_ref.
struct Trace {
    EditedView view;
    std::shared_ptr<AVBufferRef> opaque{};  // what the application had put there
};
void set_trace(AVFrame& frame, Trace trace);
// Null if the filter that made the frame has not passed it on.
const Trace* trace_of(const AVFrame& frame);

// What the tracers of one graph share.
struct TraceContext {
    void* log_context = nullptr;
    bool leads = false;  // this is the base view's graph
    bool has_depth = false;
    Decisions* decisions = nullptr;
    size_t decisions_taken = 0;
    ViewEditor editor{};
    std::exception_ptr error{};  // that made a filter fail
};

// The base class serves filters that leave every pixel in its place.
class Tracer : public FilterObserver {
public:
    // The traces of each input's last `frames_kept` frames are remembered.
    Tracer(AVFilterContext& filter, TraceContext& context, int frames_kept = 1)
        : FilterObserver(filter), context_(context), frames_kept_(frames_kept), inputs_(filter.nb_inputs) {}

    void frame_arrives(int input, AVFrame& frame) override;
    void frame_leaves(int output, AVFrame& frame) final;
    void reads(int input, const AVFrame& frame) final;
    void reports(const std::array<double, 4>& values) final { report_ = values; }
    double agree(double decision) override;

protected:
    struct Arrival {
        int64_t number;
        int64_t pts;
        Trace trace;
        Frame picture{};  // if the tracer keeps it
    };
    struct Reading {
        EditedView view;
        const AVFrame* frame;
    };

    // Computes an output's trace. `own` is the trace that came with the output, or else that of the last
    // input.
    virtual EditedView trace(const EditedView& own, const AVFrame& output);

    TraceContext& context() const { return context_; }
    ViewEditor& editor() const { return context_.editor; }
    std::deque<Arrival>& arrivals(int input) { return inputs_[input]; }
    // For this output: what the filter has reported, and the frames that it has read, by input.
    const std::optional<std::array<double, 4>>& report() const { return report_; }
    const std::map<int, Reading>& readings() const { return readings_; }
    // Logs a warning once, and only from the base view's graph.
    void warn(const std::string& text);

private:
    void forget_old_frames(int input);

    TraceContext& context_;
    int frames_kept_;
    std::vector<std::deque<Arrival>> inputs_;
    std::optional<std::array<double, 4>> report_;
    std::map<int, Reading> readings_;
    bool warned_ = false;
};

}  // namespace ff3d::av
