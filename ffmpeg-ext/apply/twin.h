// A second instance of a filter, with the same options and timing, that is fed test patterns. Its output
// shows where each part of the real output came from, without ff3d having to repeat the filter's logic.
#pragma once

#include "ffmpeg-ext/apply/subgraph.h"
#include "ffmpeg-ext/apply/tracer.h"

namespace ff3d::av {

class TwinTracer : public Tracer {
public:
    TwinTracer(AVFilterContext& filter, TraceContext& context, int frames_kept)
        : Tracer(filter, context, frames_kept), waiting_(filter.nb_inputs) {}

    void frame_arrives(int input, AVFrame& frame) override;
    double agree(double decision) override;

protected:
    // The format and size of the patterns for that input; the rest is the real link's.
    virtual void shape(LinkSettings& link) const = 0;
    virtual Frame pattern(int input, int64_t number) = 0;
    // Changes options that would spoil the patterns.
    virtual void adjust(void* /*options*/) const {}

    // Must be called once for each of the real filter's outputs.
    Frame twin_output();
    // An unfilled frame with that input's size and format.
    Frame blank_pattern(int input) const;

private:
    // What filters go by, besides the picture.
    struct Timing {
        int64_t number, pts, duration;
        int flags, repeat_pict;
    };
    void open();
    bool feed();

    std::optional<Subgraph> twin_;
    std::vector<std::deque<Timing>> waiting_;
    std::deque<double> decisions_;  // the real filter's, for the twin to follow
};

}  // namespace ff3d::av
