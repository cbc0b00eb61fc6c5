#include "ffmpeg-ext/hooks/join_observer.h"

#include <algorithm>
#include <set>
#include <utility>

#include "core/payload.h"
#include "ffmpeg-ext/common/handles.h"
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

// Whether 3D frames go into the filter's output, unless a stock filter on the way drops their views.
bool is_fed_3d(AVFilterContext* filter, bool through_renderers, std::set<const AVFilterContext*>& visited) {
    if (!visited.insert(filter).second) return false;
    if (const auto* source = dynamic_cast<const SourceObserver*>(observer_of(filter)))
        return source->may_be_3d();
    const char* kind = filter->filter->name;
    if (av_match_name(kind, "mvdmerge,mvdsrc,depthest") != 0) return true;
    if (!through_renderers && av_match_name(kind, "mvdextract,dibr,rayprefilter,lenticular,cgh") != 0)
        return false;
    return std::ranges::any_of(std::span(filter->inputs, filter->nb_inputs), [&](const AVFilterLink* link) {
        return link->type == AVMEDIA_TYPE_VIDEO && is_fed_3d(link->src, through_renderers, visited);
    });
}

// The 3D frames that a title stands among.
struct Neighbour {
    SceneInfo info;
    Frame colours = make_frame();  // no picture: their colour tags, HDR metadata and projection

    explicit Neighbour(const AVFrame& frame) : info(read_scene_info(mvd_side_data(frame))) {
        copy_colours(frame, *colours);
    }

    static void copy_colours(const AVFrame& from, AVFrame& to) {
        to.color_primaries = from.color_primaries;
        to.color_trc = from.color_trc;
        to.chroma_location = from.chroma_location;
        for (const auto type : {AV_FRAME_DATA_MASTERING_DISPLAY_METADATA, AV_FRAME_DATA_CONTENT_LIGHT_LEVEL,
                                AV_FRAME_DATA_SPHERICAL}) {
            if (const AVFrameSideData* side_data = av_frame_get_side_data(&from, type))
                check(av_frame_side_data_clone(&to.side_data, &to.nb_side_data, side_data,
                                               AV_FRAME_SIDE_DATA_FLAG_UNIQUE));
        }
    }
};

class JoinObserver : public FilterObserver {
public:
    explicit JoinObserver(AVFilterContext& filter)
        : FilterObserver(filter), seen_(filter.nb_inputs), neighbours_(filter.nb_outputs) {}

    void frame_arrives(int input, AVFrame& frame) override {
        std::optional<Neighbour>& neighbour = neighbours_[input % neighbours_.size()];
        const bool plain = mvd_side_data(frame).empty();
        if (!neighbour && !plain) neighbour.emplace(frame);
        if (std::set<const AVFilterContext*> visited;
            plain && !seen_[input] && is_fed_3d(filter().inputs[input]->src, false, visited)) {
            log(&filter(), AV_LOG_WARNING, "input ", input,
                " has become 2D on its way here; put the filters before it inside mvdapply, or add "
                "mvdextract if 2D is meant");
        }
        if (plain && !seen_[input] && stereo_tag(frame) != nullptr &&
            stereo_tag(frame)->type != AV_STEREO3D_2D)
            stereo_inputs_.push_back(input);
        seen_[input] = true;
    }

    void frame_leaves(int output, AVFrame& frame) override {
        std::optional<Neighbour>& neighbour = neighbours_[output];
        if (!mvd_side_data(frame).empty()) {
            if (Neighbour latest(frame); !latest.info.incomplete) neighbour = std::move(latest);
        } else if (neighbour) {
            for (const int input : std::exchange(stereo_inputs_, {}))
                log(&filter(), AV_LOG_WARNING, "input ", input,
                    " is tagged as stereo, but joins the 3D clips as a flat picture; open it with mvdmerge "
                    "first");
            // An encoder tags the whole film as its first frame.
            Neighbour::copy_colours(*neighbour->colours, frame);
            mark_flat(frame, neighbour->info);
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
                end_of(link) || !is_fed_3d(link->src, true, visited))
                continue;
            ff_inlink_request_frame(link);
            return true;
        }
        started_ = true;
        return false;
    }

private:
    std::vector<bool> seen_;
    std::vector<int> stereo_inputs_;                    // that have not been opened, nor warned of
    std::vector<std::optional<Neighbour>> neighbours_;  // for each output
    bool started_ = false;
};

}  // namespace

void observe_join(AVFilterContext& filter) {
    if (filter.nb_outputs > 0) observe(filter, std::make_unique<JoinObserver>(filter));
}

void observe_source(AVFilterContext& filter) { observe(filter, std::make_unique<SourceObserver>(filter)); }

}  // namespace ff3d::av
