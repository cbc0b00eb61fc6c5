#include "ffmpeg-ext/filters/view_sequence.h"

#include <utility>

#include "ffmpeg-ext/common/errors.h"
#include "ffmpeg-ext/common/side_data.h"
#include "ffmpeg-ext/filters/input_tags.h"

namespace ff3d::av {
namespace {

bool follows_an_interleaver(const AVFilterLink& link) {
    for (const AVFilterContext* filter = link.src; filter->nb_inputs > 0; filter = filter->inputs[0]->src) {
        if (av_match_name(filter->filter->name, "stereo3d,framepack") != 0) return true;
    }
    return false;
}

// From the left.
std::pair<int, int> place_of_layer(const Frame& frame) {
    const AVStereo3D* tag = stereo_tag(*frame);
    return {tag != nullptr && tag->view == AV_STEREO3D_VIEW_RIGHT ? 1 : 0, layer_of(*frame).value_or(0)};
}

}  // namespace

ViewSequence::ViewSequence(AVFilterContext* context, int parts)
    : context_(context), parts_(parts), is_rate_of_parts_(follows_an_interleaver(*context->inputs[0])) {}

AVRational ViewSequence::frame_rate() const {
    return av_div_q(av::frame_rate(context_->inputs[0]), {is_rate_of_parts_ ? parts_ : 1, 1});
}

void ViewSequence::require_a_whole_instant() const {
    if (!first_layer_ || !instant_.empty()) return;
    require(has_several_layers_,
            "only one view of the file arrives; give -view_ids -1 before the input, and put filters such as "
            "fps after this one");
    fail(Fault::kArgument, "no ", parts_,
         " views of the file share a time; give in=vv, and change times only after this filter, not with -r "
         "before the input");
}

// ffplay drops single frames when it is late.
void ViewSequence::skip_incomplete_instant() {
    constexpr int kMostBeforeDoubt = 8;
    gathered_.clear();
    if (++skipped_in_a_row_ < kMostBeforeDoubt)
        return log(context_, has_several_layers_ ? AV_LOG_INFO : AV_LOG_VERBOSE,
                   "an instant lacks a view, and is skipped");
    require_a_whole_instant();
    if (!std::exchange(has_warned_, true))
        log(context_, AV_LOG_WARNING, "many instants in a row have fewer than ", parts_,
            " views, and are skipped");
}

void ViewSequence::add(Frame frame) {
    if (const std::optional<int> layer = layer_of(*frame)) {
        if (!first_layer_) first_layer_ = layer;
        has_several_layers_ = has_several_layers_ || layer != first_layer_;
        if (!gathered_.empty() && (gathered_[0]->pts != frame->pts || layer_of(*gathered_[0]) == layer))
            skip_incomplete_instant();
    } else if (!is_rate_of_parts_ && !std::exchange(has_warned_, true)) {
        const AVStereo3D* tag = stereo_tag(*frame);
        const bool is_tagged = tag != nullptr && tag->type == AV_STEREO3D_FRAMESEQUENCE;
        log(context_, is_tagged ? AV_LOG_INFO : AV_LOG_WARNING, "the input is not spatial video, so each ",
            parts_, " frames in a row are taken as one instant. If that is meant, add fps=source_fps/",
            parts_, " after this filter; if it is 2D, leave mvdmerge out");
    }
    gathered_.push_back(std::move(frame));
}

void ViewSequence::put_in_order() {
    if (layer_of(*instant_[0])) return std::ranges::sort(instant_, {}, place_of_layer), void();
    const int64_t pts = instant_[0]->pts;
    for (const Frame& frame : instant_) {
        frame->pts = pts;
        frame->duration *= parts_;
    }
    const AVStereo3D* tag = stereo_tag(*instant_[0]);
    if (parts_ == 2 && tag != nullptr &&
        ((tag->flags & AV_STEREO3D_FLAG_INVERT) != 0 || tag->view == AV_STEREO3D_VIEW_RIGHT))
        std::swap(instant_[0], instant_[1]);
}

Frame ViewSequence::next(int leader) {
    AVFilterLink* link = context_->inputs[0];
    for (AVFrame* frame = nullptr; check(ff_inlink_consume_frame(link, &frame)) > 0;) {
        add(Frame(frame));
        if (std::ssize(gathered_) < parts_) continue;
        instant_ = std::exchange(gathered_, {});
        skipped_in_a_row_ = 0;
        put_in_order();
        return std::move(instant_[leader]);
    }
    int status = 0;
    int64_t pts = 0;
    if (ff_inlink_acknowledge_status(link, &status, &pts) != 0) {
        require_a_whole_instant();
        if (!gathered_.empty())
            log(context_, AV_LOG_WARNING, "the last instant lacks a view, and is skipped");
        ff_outlink_set_status(context_->outputs[0], status, pts);
    } else if (ff_outlink_frame_wanted(context_->outputs[0]) != 0) {
        ff_inlink_request_frame(link);
    }
    return nullptr;
}

}  // namespace ff3d::av
