// The tracers for each kind of filter.
#pragma once

#include "ffmpeg-ext/apply/stock_filters.h"
#include "ffmpeg-ext/apply/tracer.h"

namespace ff3d::av {

// Each gives null for an effect that is not of its kind.
std::unique_ptr<Tracer> make_geometry_tracer(Effect effect, AVFilterContext& filter, TraceContext& context);
std::unique_ptr<Tracer> make_time_tracer(Effect effect, AVFilterContext& filter, TraceContext& context);
std::unique_ptr<Tracer> make_mixing_tracer(Effect effect, AVFilterContext& filter, TraceContext& context);

// For a filter that may move pixels anywhere. It stops if there is depth or a calibration to go wrong.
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
