#include "ffmpeg-ext/filters/frame_pairing.h"

#include <cmath>

#include "ffmpeg-ext/common/errors.h"

namespace ff3d::av {
namespace {

constexpr const char* kNoFrames =
    " has no frames. If it is a still, ffmpeg has lost it in restarting the filters, because another input "
    "changed its format or "
    "tags; give the still -loop 1, or the other input -reinit_filter 0";

double seconds(const AVFilterLink& link, int64_t ticks) {
    return ticks == AV_NOPTS_VALUE ? 0 : static_cast<double>(ticks) * av_q2d(link.time_base);
}

Frame take(AVFilterLink* link) {
    AVFrame* frame = nullptr;
    check(ff_inlink_consume_frame(link, &frame));
    return Frame(frame);
}

}  // namespace

// ffmpeg starts a file's clock with its earliest stream. So audio priming puts the picture of an MKV or TS
// file some 20 ms late, which is no whole number of frames, and nobody means that to shift its depth.
void FramePairing::compare_starts(int index, double leader_start) {
    constexpr double kMaxPriming = 0.05;
    AVFilterLink* link = context_->inputs[index];
    const double start = seconds(*link, ff_inlink_peek_frame(link, 0)->pts);
    const AVRational rate = frame_rate(link);
    if (rate.num <= 0 || std::abs(leader_start - start) * av_q2d(rate) < 0.5) return;
    if (start == 0 && leader_start > 0 && leader_start < kMaxPriming &&
        std::abs(std::remainder(leader_start, 1 / av_q2d(rate))) > 0.0015) {
        inputs_[index].delay = leader_start;
    } else if (start != 0 || leader_start < 0.25) {
        log(context_, AV_LOG_WARNING, "input ", index, " starts at ", start, " s and the base view at ",
            leader_start, " s; if their first frames belong together, put setpts=PTS-STARTPTS before both");
    }
}

// Returns whether the input's frame is now known to be its nearest to `time`.
bool FramePairing::advance(int index, double time) {
    // Half way between two frames the earlier one wins, even after Matroska has rounded to milliseconds.
    constexpr double kTieSeconds = 0.0015;
    AVFilterLink* link = context_->inputs[index];
    Input& input = inputs_[index];
    if (!input.frame && ff_inlink_queued_frames(link) > 0) compare_starts(index, time);
    time -= input.delay;
    while (ff_inlink_queued_frames(link) > 0) {
        if (input.frame) {
            const double current = seconds(*link, input.frame->pts);
            const double next = seconds(*link, ff_inlink_peek_frame(link, 0)->pts);
            if (next > time && (next - time) + std::min(kTieSeconds, (next - current) / 8) >= time - current)
                return true;
        }
        input.frame = take(link);
        ++input.frames;
    }
    int status = 0;
    int64_t pts = 0;
    input.ended = input.ended || ff_inlink_acknowledge_status(link, &status, &pts) != 0;
    require(input.frame || !input.ended, "input ", index, kNoFrames);
    if (input.ended || (input.frame && seconds(*link, input.frame->pts) >= time)) return true;
    ff_inlink_request_frame(link);
    return false;
}

bool FramePairing::advance_by_one(int index) {
    AVFilterLink* link = context_->inputs[index];
    Input& input = inputs_[index];
    if (input.frames <= leader_frames_ && ff_inlink_queued_frames(link) > 0) {
        input.frame = take(link);
        ++input.frames;
    }
    if (input.frames > leader_frames_) return true;
    int status = 0;
    int64_t pts = 0;
    input.ended = input.ended || ff_inlink_acknowledge_status(link, &status, &pts) != 0;
    require(input.frame || !input.ended, "input ", index, kNoFrames);
    if (!input.ended) ff_inlink_request_frame(link);
    return input.ended;
}

// Depth at a half or a third of the film's rate is a choice. Any other difference is more often a map for
// each frame whose times mean nothing.
void FramePairing::doubt_times(int index) {
    Input& input = inputs_[index];
    if (!input.lead) input.lead = leader_frames_ - input.frames;
    if (input.doubted || input.frames < 2 || input.ended) return;
    const AVRational own = frame_rate(context_->inputs[index]),
                     leading = frame_rate(context_->inputs[leader_]);
    const double ratio =
        own.num > 0 && leading.num > 0 ? std::exp(std::abs(std::log(av_q2d(own) / av_q2d(leading)))) : 1;
    const bool is_whole = std::abs(ratio / std::round(ratio) - 1) < 0.002;
    // Numbered pictures get 25 frames a second, whatever their film has.
    const bool has_default_rate = av_cmp_q(context_->inputs[index]->time_base, {1, 25}) == 0;
    if (is_whole && (ratio > 1.5 ? !has_default_rate : leader_frames_ - input.frames == input.lead)) return;
    input.doubted = true;
    log(context_, AV_LOG_WARNING, "input ", index,
        " does not keep step with the base view, so its frames are repeated or skipped by their times. "
        "If it has one for each of the base view's, give pair=frame; if the times are right, pair=time");
}

bool FramePairing::advance_to_latest(int index, double time) {
    // Within half a frame, times count as the same.
    const AVRational rate = frame_rate(context_->inputs[leader_]);
    const double slack = rate.num > 0 ? 0.45 / av_q2d(rate) : 0.0015;
    AVFilterLink* link = context_->inputs[index];
    Input& input = inputs_[index];
    while (ff_inlink_queued_frames(link) > 0) {
        if (seconds(*link, ff_inlink_peek_frame(link, 0)->pts) > time + slack) return true;
        input.frame = take(link);
        ++input.frames;
    }
    int status = 0;
    int64_t pts = 0;
    input.ended = input.ended || ff_inlink_acknowledge_status(link, &status, &pts) != 0;
    if (!input.ended) ff_inlink_request_frame(link);
    return input.ended;
}

// A still picture never runs out.
bool FramePairing::ends_before(int index, double time) const {
    const Input& input = inputs_[index];
    if (!input.ended || input.frames < 2) return false;
    if (rule_ == Rule::kCounted) return input.frames <= leader_frames_;
    AVFilterLink* link = context_->inputs[index];
    const AVRational rate = frame_rate(link);
    const double duration =
        input.frame->duration > 0 || rate.num <= 0 ? seconds(*link, input.frame->duration) : 1 / av_q2d(rate);
    return time - input.delay > seconds(*link, input.frame->pts) + 0.95 * duration;
}

void FramePairing::finish(int status, int64_t pts) const {
    ff_outlink_set_status(context_->outputs[0], status, pts);
    for (unsigned index = 0; index < context_->nb_inputs; ++index)
        ff_inlink_set_status(context_->inputs[index], status);
}

Frame FramePairing::next(const std::function<void()>& flush) {
    AVFilterLink* leader = context_->inputs[leader_];
    if (ff_inlink_queued_frames(leader) == 0) {
        int status = 0;
        int64_t pts = 0;
        if (ff_inlink_acknowledge_status(leader, &status, &pts) != 0) {
            flush();
            finish(status, pts);
        } else if (ff_outlink_frame_wanted(context_->outputs[0]) != 0) {
            ff_inlink_request_frame(leader);
        }
        return nullptr;
    }
    const int64_t pts = ff_inlink_peek_frame(leader, 0)->pts;
    const double time = seconds(*leader, pts);
    bool ready = true;
    for (int index = 0; index < static_cast<int>(inputs_.size()); ++index)
        ready = (index == leader_ || (rule_ == Rule::kLatest    ? advance_to_latest(index, time)
                                      : rule_ == Rule::kCounted ? advance_by_one(index)
                                                                : advance(index, time))) &&
                ready;
    if (!ready) return nullptr;
    for (int index = 0; index < static_cast<int>(inputs_.size()); ++index) {
        if (rule_ == Rule::kNearestOrWarn) doubt_times(index);
        if (inputs_[index].run_out || !ends_before(index, time)) continue;
        if (shortest_) {
            flush();
            finish(AVERROR_EOF, pts);
            return nullptr;
        }
        inputs_[index].run_out = true;
        if (rule_ == Rule::kLatest) continue;
        log(context_, AV_LOG_WARNING, "input ", index, " ends before ", time,
            " s, so its last frame is repeated; shortest=1 stops here instead");
    }
    ++leader_frames_;
    return take(leader);
}

}  // namespace ff3d::av
