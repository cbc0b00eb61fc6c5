#include "ffmpeg-ext/hooks/join_observer.h"

#include <algorithm>
#include <set>

#include "core/payload.h"
#include "ffmpeg-ext/common/options.h"
#include "ffmpeg-ext/common/side_data.h"

namespace ff3d::av {
namespace {

class SourceObserver : public FilterObserver {
public:
    using FilterObserver::FilterObserver;

    void frame_leaves(int /*output*/, AVFrame& frame) override { is_3d_ = !mvd_side_data(frame).empty(); }

    bool may_be_3d() const {
        if (is_3d_) return *is_3d_;
        if (kind_of(filter()) == "movie")
            return av_match_ext(option_text(filter().priv, "filename").c_str(), "mvd,mpo,jps") != 0;
        // ffmpeg gives every source a frame before it runs the graph, unless one has already ended.
        return std::ranges::any_of(std::span(filter().graph->filters, filter().graph->nb_filters),
                                   [](const AVFilterContext* other) {
                                       return kind_of(*other) == "buffer" && end_of(other->outputs[0]);
                                   });
    }

private:
    std::optional<bool> is_3d_;
};

bool may_be_3d(AVFilterContext* filter, std::set<const AVFilterContext*>& visited) {
    if (!visited.insert(filter).second) return false;
    if (const auto* source = dynamic_cast<const SourceObserver*>(observer_of(filter)))
        return source->may_be_3d();
    const std::string_view kind = kind_of(*filter);
    if (kind == "mvdmerge" || kind == "mvdsrc" || kind == "depthest") return true;
    return std::ranges::any_of(std::span(filter->inputs, filter->nb_inputs), [&](const AVFilterLink* link) {
        return link->type == AVMEDIA_TYPE_VIDEO && may_be_3d(link->src, visited);
    });
}

class JoinObserver : public FilterObserver {
public:
    explicit JoinObserver(AVFilterContext& filter)
        : FilterObserver(filter), seen_(filter.nb_inputs), neighbours_(filter.nb_outputs) {}

    void frame_arrives(int input, AVFrame& frame) override {
        seen_[input] = true;
        std::optional<SceneInfo>& neighbour = neighbours_[input % neighbours_.size()];
        if (!neighbour && !mvd_side_data(frame).empty()) neighbour = read_scene_info(mvd_side_data(frame));
    }

    void frame_leaves(int output, AVFrame& frame) override {
        std::optional<SceneInfo>& neighbour = neighbours_[output];
        if (mvd_side_data(frame).empty()) {
            if (neighbour) mark_flat(frame, *neighbour);
        } else if (SceneInfo info = read_scene_info(mvd_side_data(frame)); !info.incomplete) {
            neighbour = std::move(info);
        }
    }

    // A title that comes first must know the views of the clip behind it.
    bool waits() override {
        // One source may feed both, and then the title piles up while the clip is sought.
        constexpr size_t kMostFramesHeld = 256;
        const std::span inputs(filter().inputs, filter().nb_inputs);
        const auto piled_up = [](AVFilterLink* link) {
            return link->type == AVMEDIA_TYPE_VIDEO && ff_inlink_queued_frames(link) > kMostFramesHeld;
        };
        started_ = started_ || ff_outlink_get_status(filter().outputs[0]) != 0 ||
                   std::ranges::any_of(inputs, piled_up);
        for (size_t index = 0; index < inputs.size() && !started_; ++index) {
            AVFilterLink* link = inputs[index];
            std::set<const AVFilterContext*> visited;
            if (link->type != AVMEDIA_TYPE_VIDEO || neighbours_[index % neighbours_.size()] || seen_[index] ||
                end_of(link) || !may_be_3d(link->src, visited))
                continue;
            ff_inlink_request_frame(link);
            return true;
        }
        started_ = true;
        return false;
    }

private:
    std::vector<bool> seen_;
    std::vector<std::optional<SceneInfo>> neighbours_;  // for each output
    bool started_ = false;
};

}  // namespace

void observe_join(AVFilterContext& filter) {
    if (filter.nb_outputs > 0) observe(filter, std::make_unique<JoinObserver>(filter));
}

void observe_source(AVFilterContext& filter) { observe(filter, std::make_unique<SourceObserver>(filter)); }

}  // namespace ff3d::av
