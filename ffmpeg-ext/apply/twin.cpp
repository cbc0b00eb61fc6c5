#include "ffmpeg-ext/apply/twin.h"

namespace ff3d::av {
namespace {

class TwinObserver : public FilterObserver {
public:
    TwinObserver(AVFilterContext& filter, std::deque<double>& decisions)
        : FilterObserver(filter), decisions_(decisions) {}

    double agree(double decision) override {
        if (decisions_.empty()) return decision;
        const double real = decisions_.front();
        decisions_.pop_front();
        return real;
    }

private:
    std::deque<double>& decisions_;
};

}  // namespace

void TwinTracer::frame_arrives(int input, AVFrame& frame) {
    Tracer::frame_arrives(input, frame);
    waiting_[input].push_back(
        {arrivals(input).back().number, frame.pts, frame.duration, frame.flags, frame.repeat_pict});
}

double TwinTracer::agree(double decision) { return decisions_.emplace_back(Tracer::agree(decision)); }

void TwinTracer::open() {
    const auto copy_options = [&](AVFilterContext& twin) {
        if (twin.filter->priv_class != nullptr) check(av_opt_copy(twin.priv, filter().priv));
        if (filter().enable_str != nullptr) check(av_opt_set(&twin, "enable", filter().enable_str, 0));
        adjust(twin.priv);
    };
    Subgraph& twin = twin_.emplace(filter().filter->name, Subgraph::Settings{.prepare = copy_options});
    observe(*twin.filters()[0], std::make_unique<TwinObserver>(*twin.filters()[0], decisions_));
    LinkSettings link;
    for (int input = 0; input < twin.inputs(); ++input) {
        shape(link = LinkSettings::of(*filter().inputs[input]));
        twin.add_source(link);
    }
    twin.add_sink({{link.format}});
    twin.configure();
}

Frame TwinTracer::blank_pattern(int input) const {
    LinkSettings link = LinkSettings::of(*filter().inputs[input]);
    shape(link);
    return allocate_frame(static_cast<AVPixelFormat>(link.format), link.size);
}

// Only what it asks for: so it never runs ahead of the real filter's decisions.
bool TwinTracer::feed() {
    for (int input = 0; input < twin_->inputs(); ++input) {
        if (!twin_->wants(input)) continue;
        if (waiting_[input].empty()) {
            const std::optional<int64_t> end = end_of(filter().inputs[input]);
            if (!end) continue;
            twin_->close(input, *end);
            return true;
        }
        const Timing timing = waiting_[input].front();
        waiting_[input].pop_front();
        Frame frame = pattern(input, timing.number);
        frame->pts = timing.pts;
        frame->duration = timing.duration;
        frame->flags = timing.flags;
        frame->repeat_pict = timing.repeat_pict;
        twin_->send(input, std::move(frame));
        return true;
    }
    return false;
}

Frame TwinTracer::twin_output() {
    if (!twin_) open();
    // A command may have changed them.
    if (definition_of(filter()).process_command != nullptr)
        check(av_opt_copy(twin_->filters()[0]->priv, filter().priv));
    while (true) {
        if (Frame frame = twin_->receive(true)) return frame;
        require(!twin_->end() && feed(), "the depth cannot follow it with these options");
    }
}

}  // namespace ff3d::av
