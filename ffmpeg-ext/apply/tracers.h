// The tracers for each kind of filter.
#pragma once

#include "ffmpeg-ext/apply/stock_filters.h"
#include "ffmpeg-ext/apply/tracer.h"

namespace ff3d::av {

// Each factory returns null for an effect that it does not handle.
std::unique_ptr<Tracer> make_geometry_tracer(Effect effect, AVFilterContext& filter, TraceContext& context);
std::unique_ptr<Tracer> make_time_tracer(Effect effect, AVFilterContext& filter, TraceContext& context);
std::unique_ptr<Tracer> make_mixing_tracer(Effect effect, AVFilterContext& filter, TraceContext& context);

// The tracer of a filter that may move pixels anywhere. It throws if the scene has depth or a calibration,
// which would no longer match.
class UnknownTracer : public Tracer {
public:
    using Tracer::Tracer;
    void frame_arrives(int input, AVFrame& frame) override;

protected:
    EditedView trace(const EditedView& own, const AVFrame& output) override;

private:
    EditedView solid_;  // the last input that was not flat
};

}  // namespace ff3d::av
