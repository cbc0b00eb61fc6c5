#include "ffmpeg-ext/apply/tracer.h"

#include <utility>

#include "ffmpeg-ext/common/pixel_formats.h"

namespace ff3d::av {

void set_trace(AVFrame& frame, Trace trace) {
    auto owned = std::make_unique<Trace>(std::move(trace));
    AVBufferRef* buffer = allocated(av_buffer_create(
        reinterpret_cast<uint8_t*>(owned.get()), sizeof(Trace),
        [](void*, uint8_t* data) { delete reinterpret_cast<Trace*>(data); }, nullptr,
        AV_BUFFER_FLAG_READONLY));
    static_cast<void>(owned.release());
    av_buffer_unref(&frame.opaque_ref);
    frame.opaque_ref = buffer;
}

const Trace* trace_of(const AVFrame& frame) {
    return frame.opaque_ref != nullptr ? reinterpret_cast<const Trace*>(frame.opaque_ref->data) : nullptr;
}

void Tracer::forget_old_frames(int input) {
    const int64_t first_kept = frames_taken(filter().inputs[input]) - frames_kept_;
    std::deque<Arrival>& known = inputs_[input];
    while (!known.empty() && known.front().number < first_kept) known.pop_front();
}

void Tracer::frame_arrives(int input, AVFrame& frame) {
    forget_old_frames(input);
    inputs_[input].push_back(
        {ff_filter_link(filter().inputs[input])->frame_count_in, frame.pts, *trace_of(frame)});
}

void Tracer::reads(int input, const AVFrame& frame) {
    readings_.insert_or_assign(input, Reading{trace_of(frame)->view, &frame});
}

void Tracer::frame_leaves(int /*output*/, AVFrame& frame) {
    Trace own{{size_of(frame)}};
    for (int input = 0; input < std::ssize(inputs_); ++input) forget_old_frames(input);
    if (const Trace* passed_on = trace_of(frame)) {
        own = *passed_on;
    } else if (!inputs_.empty()) {
        for (const Arrival& arrival : inputs_[0]) {
            if (arrival.number < frames_taken(filter().inputs[0])) own = arrival.trace;
        }
    }
    try {
        set_trace(frame, {trace(own.view, frame), own.opaque});
    } catch (const Error& error) {
        // Every view meets it, and mvdapply tells of it once.
        context_.error =
            std::make_exception_ptr(Error(error.fault(), concat(kind_of(filter()), ": ", error.what())));
        throw CallError(AVERROR(EINVAL), "");
    }
    report_.reset();
    readings_.clear();
}

EditedView Tracer::trace(const EditedView& own, const AVFrame& output) {
    return own.resized(size_of(output));
}

double Tracer::agree(double decision) {
    if (!context_.leads) return context_.decisions->get(context_.decisions_taken++).value_or(decision);
    context_.decisions->add(decision);
    return decision;
}

void Tracer::warn(const std::string& text) {
    if (context_.leads && !std::exchange(warned_, true))
        log(context_.log_context, AV_LOG_WARNING, kind_of(filter()), ' ', text);
}

}  // namespace ff3d::av
