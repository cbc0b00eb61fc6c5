#include "ffmpeg-ext/apply/tracers.h"
#include "ffmpeg-ext/common/options.h"
#include "ffmpeg-ext/common/pixel_formats.h"

namespace ff3d::av {
namespace {

class WindowTracer : public Tracer {
public:
    using Tracer::Tracer;

private:
    EditedView trace(const EditedView& own, const AVFrame& output) override {
        if (!report()) return own;
        const auto [x, y, width, height] = *report();
        const Rect window{round_to_int(x), round_to_int(y), round_to_int(width), round_to_int(height)};
        return editor().placed(own, Placement::of_window(window, size_of(output)), size_of(output));
    }
};

class TurnTracer : public Tracer {
public:
    using Tracer::Tracer;

private:
    EditedView trace(const EditedView& own, const AVFrame& output) override {
        if (filter().is_disabled != 0) return own;
        return editor().placed(own, placement(own.size, size_of(output)), size_of(output));
    }

    Placement placement(Size from, Size to) const {
        const std::string_view kind = kind_of(filter());
        if (kind == "rotate") return Placement::turn(from, to, report().value_or(std::array<double, 4>{})[0]);
        if (kind != "transpose") return Placement::flip(from, kind == "hflip", kind == "vflip");
        // Once configured, transpose has cleared this option unless it applies.
        if (option_number(filter().priv, "passthrough") != 0) return {};
        const int direction = round_to_int(option_number(filter().priv, "dir").value_or(0));
        return Placement::flip(to, false, (direction & 2) != 0)
            .after(Placement::transposition())
            .after(Placement::flip(from, false, (direction & 1) != 0));
    }
};

}  // namespace

void UnknownTracer::frame_arrives(int input, AVFrame& frame) {
    Tracer::frame_arrives(input, frame);
    if (!trace_of(frame)->view.is_flat()) solid_ = trace_of(frame)->view;
}

EditedView UnknownTracer::trace(const EditedView& own, const AVFrame& output) {
    if (filter().is_disabled != 0 && own.size == size_of(output)) return own;
    if (solid_.is_flat()) return {size_of(output)};
    require(
        !solid_.origin->has_depth() && solid_.origin->rig.empty(),
        "it moves pixels in a way that depth and calibration cannot follow; use it after dibr, or on each "
        "input before mvdmerge");
    warn(
        "moves pixels in a way that ff3d cannot follow; each view gets the same, but the eyes may no longer "
        "line up");
    return (own.is_flat() ? solid_ : own).resized(size_of(output));
}

std::unique_ptr<Tracer> make_geometry_tracer(Effect effect, AVFilterContext& filter, TraceContext& context) {
    if (effect == Effect::kWindow) return std::make_unique<WindowTracer>(filter, context);
    if (effect == Effect::kTurn) return std::make_unique<TurnTracer>(filter, context);
    if (effect == Effect::kUnknown) return std::make_unique<UnknownTracer>(filter, context);
    return nullptr;
}

}  // namespace ff3d::av
