#include "ffmpeg-ext/apply/view_graphs.h"

#include <utility>

#include "ffmpeg-ext/apply/tracers.h"
#include "ffmpeg-ext/common/pixel_formats.h"

namespace ff3d::av {
namespace {

std::unique_ptr<Tracer> make_tracer(Effect effect, AVFilterContext& filter, TraceContext& context) {
    for (const auto make : {make_geometry_tracer, make_time_tracer, make_mixing_tracer}) {
        if (std::unique_ptr<Tracer> tracer = make(effect, filter, context)) return tracer;
    }
    return std::make_unique<Tracer>(filter, context);
}

// Without a copy. Filters that work in place make their own, as the buffer is read-only.
Frame frame_of(const Picture& picture, const AVFrame& like, const std::shared_ptr<const void>& samples) {
    using Keeper = std::shared_ptr<const void>;
    Frame frame = make_frame();
    check(av_frame_copy_props(frame.get(), &like));
    frame->format = like.format;
    frame->width = like.width;
    frame->height = like.height;
    for (int plane = 0; plane < picture.format.planes(); ++plane) {
        frame->data[plane] = picture.data[plane];
        frame->linesize[plane] = static_cast<int>(picture.stride[plane]);
        auto keeper = std::make_unique<Keeper>(samples);
        frame->buf[plane] = allocated(av_buffer_create(
            picture.data[plane], picture.stride[plane] * picture.plane(plane).height,
            [](void* owner, uint8_t*) { delete static_cast<Keeper*>(owner); }, keeper.get(),
            AV_BUFFER_FLAG_READONLY));
        static_cast<void>(keeper.release());
    }
    return frame;
}

std::shared_ptr<AVBufferRef> take_opaque(AVFrame& frame) {
    return Buffer(std::exchange(frame.opaque_ref, nullptr));
}

}  // namespace

ViewGraphs::ViewGraphs(AVFilterContext& filter, const GraphRecipe& recipe, const SceneInfo& scene,
                       bool has_depth, int threads)
    : first_(scene), leader_(scene.base), views_(scene.views.size()) {
    for (int index = 0; View & view : views_) {
        view.context = {&filter, index++ == leader_, has_depth, &decisions_};
        view.graph = recipe.build(ceil_div(threads, scene.view_count()));
        for (AVFilterContext* inner : view.graph->filters()) {
            require(scene.view_count() == 1 || !decides_alone(*inner), kind_of(*inner),
                    " would decide for each view by itself, and the eyes would no longer match; use it after "
                    "dibr=layout=sbs, "
                    "or choose a filter with fixed settings");
            const Effect effect = effect_of(*inner);
            remakes_maps_ = remakes_maps_ || (effect != Effect::kInPlace && effect != Effect::kSource &&
                                              effect != Effect::kPadding && effect != Effect::kRetime &&
                                              effect != Effect::kDeinterlace && effect != Effect::kCombine);
            observe(*inner, make_tracer(effect, *inner, view.context));
        }
    }
}

// -1 if damage has taken it.
int ViewGraphs::view_in(const SceneInfo& scene, int graph) const {
    if (scene.view_count() == first_.view_count()) return graph;
    const auto view = std::ranges::find(scene.views, first_.views[graph].position, &ViewInfo::position);
    return view != scene.views.end() ? static_cast<int>(view - scene.views.begin()) : -1;
}

void ViewGraphs::send(int input, Frame frame, const Scene& scene,
                      const std::shared_ptr<const void>& samples) {
    require_matching_views(first_, scene.info);
    if (scene.info.flat) return send_flat(input, std::move(frame));
    const auto origin = std::make_shared<const SceneInfo>(scene.info);
    const std::shared_ptr<AVBufferRef> opaque = take_opaque(*frame);
    for (int graph = 0; graph < std::ssize(views_); ++graph) {
        const int index = view_in(*origin, graph), shown = index >= 0 ? index : origin->base;
        Frame picture = shown == origin->base ? Frame(allocated(av_frame_clone(frame.get())))
                                              : frame_of(scene.textures[shown], *frame, samples);
        const DepthMap depth{scene.depths[shown], origin->range, origin->views[shown].unknown, samples};
        set_trace(*picture, {{origin->size, origin, index, {}, depth}, opaque});
        views_[graph].graph->send(input, std::move(picture));
    }
}

void ViewGraphs::send_flat(int input, Frame frame) {
    set_trace(*frame, {{size_of(*frame)}, take_opaque(*frame)});
    for (const View& view : views_) view.graph->send(input, Frame(allocated(av_frame_clone(frame.get()))));
}

void ViewGraphs::close(int input, int64_t end) {
    for (const View& view : views_) view.graph->close(input, end);
}

int ViewGraphs::command(const Command& command) {
    int result = AVERROR(ENOSYS);
    for (const View& view : views_) {
        for (AVFilterContext* inner : view.graph->filters()) {
            if (command.target != "all" && command.target != inner->name && command.target != kind_of(*inner))
                continue;
            if (command.name == "enable" && (inner->filter->flags & AVFILTER_FLAG_SUPPORT_TIMELINE) == 0)
                continue;
            // The scalers that convert formats are not the user's.
            if (std::string_view(inner->name).starts_with("auto_")) continue;
            const char *name = command.name.c_str(), *argument = command.argument.c_str();
            const int own = std::isnan(command.time)
                                ? avfilter_process_command(inner, name, argument, nullptr, 0, 0)
                                : avfilter_graph_queue_command(&view.graph->graph(), inner->name, name,
                                                               argument, 0, command.time);
            if (own != AVERROR(ENOSYS) && (result == AVERROR(ENOSYS) || own < 0)) result = own;
        }
    }
    return result;
}

void ViewGraphs::run(View& view, bool request) {
    view.context.decisions_taken = 0;
    try {
        view.graph->run();
        while (Frame frame = view.graph->receive(request && view.finished.empty()))
            view.finished.push_back(std::move(frame));
    } catch (...) {
        if (view.context.leads) decisions_.complete();
        if (view.context.error) std::rethrow_exception(view.context.error);
        throw;
    }
    if (view.context.leads) decisions_.complete();
}

std::vector<std::vector<Frame>> ViewGraphs::step(bool request, Executor& executor) {
    decisions_.begin_step();
    // Jobs start in their order, and the others may wait for the leader.
    const auto count = static_cast<int>(views_.size());
    executor.run(count, [&](int job) { run(views_[(leader_ + job) % count], request); });

    std::vector<std::vector<Frame>> frames(views_[0].finished.size());
    for (View& view : views_) {
        bool alike = view.finished.size() == frames.size();
        for (size_t index = 0; alike && index < frames.size(); ++index) {
            const AVFrame& picture = *frames[index].emplace_back(std::move(view.finished[index]));
            const AVFrame& first = *frames[index][0];
            const EditedView &edited = trace_of(picture)->view, &first_edited = trace_of(first)->view;
            alike = picture.pts == first.pts && size_of(picture) == size_of(first) &&
                    edited.origin == first_edited.origin && edited.placement == first_edited.placement;
        }
        require(
            alike,
            "a filter has decided by the picture, and differently for each view, which frames to keep or how "
            "to move them; choose by time or by frame number instead");
        view.finished.clear();
    }
    return frames;
}

}  // namespace ff3d::av
