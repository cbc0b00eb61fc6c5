#include <utility>

#include "core/flat_scene.h"
#include "ffmpeg-ext/apply/view_graphs.h"
#include "ffmpeg-ext/common/camera_side_data.h"
#include "ffmpeg-ext/filters/filter.h"
#include "ffmpeg-ext/filters/input_tags.h"
#include "ffmpeg-ext/frames/scene_writer.h"
#include "formats/photo/parallax.h"

namespace ff3d::av {
namespace {

class MvdApply : public Filter {
public:
    struct Options {
        Private head;
        char* graph;
        int inputs, check;
    };

    MvdApply(AVFilterContext* context, const Options& options)
        : Filter(context), recipe_(*context, text_or_empty(options.graph)), closed_(recipe_.inputs()) {
        require(options.inputs == 0 || options.inputs == recipe_.inputs(), "inputs=", options.inputs,
                ", but the graph has ", recipe_.inputs());
        for (int index = 0; index < recipe_.inputs(); ++index) {
            AVFilterPad pad = video_pad(allocated(av_asprintf("input%d", index)));
            check(ff_append_inpad_free_name(context, &pad), "add an input");
            readers_.emplace_back(context, options.check != 0);
        }
        observe(*context, std::make_unique<CommandObserver>(*context, *this));
    }

    // The first round lets the filters downstream state what they take.
    int query_formats() override {
        return std::exchange(queried_, true) && recipe_.declare_formats() ? 0 : AVERROR(EAGAIN);
    }

    // How many views there are shows only in the first frame, so this graph serves for its output alone.
    void configure(AVFilterLink& out) override {
        const auto graph = recipe_.build(1);
        for (AVFilterContext* filter : graph->filters()) {
            if (kind_of(*filter) == "v360")
                projection_ = projection_named(option_word(filter->priv, "output"));
        }
        const LinkSettings result = LinkSettings::of(graph->output());
        out.w = result.size.width;
        out.h = result.size.height;
        out.time_base = result.time_base;
        out.sample_aspect_ratio = result.pixel_aspect;
        frame_rate(&out) = result.rate;
    }

    int command(const char* name, const char* argument) override {
        return pass_on({"all", name, text_or_empty(argument)});
    }

    int activate() override {
        FF_FILTER_FORWARD_STATUS_BACK_ALL(&output(), context());
        if (!graphs_ && !start()) return 0;
        bool fed = false;
        for (int index = 0; index < std::ssize(readers_); ++index) fed = feed(index) || fed;
        const bool wanted = ff_outlink_frame_wanted(&output()) != 0;
        if (!fed && !wanted) return FFERROR_NOT_READY;

        std::vector<std::vector<Frame>> frames = graphs_->step(wanted, executor());
        for (std::vector<Frame>& pictures : frames) send(assemble(pictures));
        const Subgraph& leader = graphs_->leader();
        if (leader.end()) ff_outlink_set_status(&output(), AVERROR_EOF, *leader.end());
        for (int index = 0; index < std::ssize(readers_); ++index) {
            if (closed_[index]) continue;
            if (leader.end() || leader.is_done_with(index)) {
                ff_inlink_set_status(&input(index), AVERROR_EOF);
                closed_[index] = true;
            } else if (ff_inlink_queued_frames(&input(index)) > 0 || end_of(&input(index))) {
                ff_filter_set_ready(context(), 100);
            } else if (wanted && frames.empty() && leader.wants(index)) {
                ff_inlink_request_frame(&input(index));
            }
        }
        return 0;
    }

private:
    // FFmpeg knows only the outer graph's filters by name.
    class CommandObserver : public FilterObserver {
    public:
        CommandObserver(AVFilterContext& filter, MvdApply& owner) : FilterObserver(filter), owner_(owner) {}

        int pass_command(const Command& command) override {
            if (command.target != "all" && command.target != filter().name &&
                command.target != kind_of(filter()))
                return owner_.pass_on(command);
            // FFmpeg itself answers this one, and gives the others to command().
            return command.name == "enable"
                       ? owner_.pass_on({"all", command.name, command.argument, command.time})
                       : AVERROR(ENOSYS);
        }

    private:
        MvdApply& owner_;
    };

    static Projection projection_named(const std::string& word) {
        return word == "e" || word == "equirect"     ? Projection::kSphere
               : word == "he" || word == "hequirect" ? Projection::kHalfSphere
                                                     : Projection::kFlat;
    }

    int pass_on(const Command& command) {
        if (graphs_) return graphs_->command(command);
        early_commands_.push_back(command);
        return command.target == "all" ? 0 : AVERROR(ENOSYS);
    }

    // Needs the first frame of every input, since any of them may be the one that is 3D.
    bool start() {
        std::vector<SceneInfo> scenes;
        const AVFrame* plain = nullptr;
        for (AVFilterLink* link : std::span(context()->inputs, context()->nb_inputs)) {
            if (ff_inlink_queued_frames(link) > 0) {
                const AVFrame& frame = *ff_inlink_peek_frame(link, 0);
                if (!mvd_side_data(frame).empty()) {
                    scenes.push_back(read_scene_info(mvd_side_data(frame)));
                } else if (plain == nullptr) {
                    plain = &frame;
                }
            } else if (!end_of(link)) {
                ff_inlink_request_frame(link);
                return false;
            }
        }
        if (scenes.empty() && plain != nullptr) refuse_plain_frame(*plain);
        if (scenes.empty()) {
            ff_outlink_set_status(&output(), AVERROR_EOF, 0);
            return false;
        }
        for (const SceneInfo& scene : scenes) require_matching_views(scenes[0], scene);
        last_ = scenes[0];
        graphs_.emplace(*context(), recipe_, last_, std::ranges::any_of(scenes, &SceneInfo::has_depth),
                        executor().threads());
        for (const Command& command : std::exchange(early_commands_, {})) graphs_->command(command);
        return true;
    }

    bool feed(int index) {
        if (closed_[index]) return false;
        AVFrame* taken = nullptr;
        if (check(ff_inlink_consume_frame(&input(index), &taken)) > 0) {
            Frame frame(taken);
            require_as_configured(*frame, index);
            if (mvd_side_data(*frame).empty()) {
                graphs_->send_flat(index, std::move(frame));
            } else {
                sphere_ = copy_of_spherical_tag(*frame);
                const Scene& scene = readers_[index].read(*frame, executor());
                graphs_->send(index, std::move(frame), scene, readers_[index].hold());
            }
            return true;
        }
        int status = 0;
        int64_t end = 0;
        if (ff_inlink_acknowledge_status(&input(index), &status, &end) == 0) return false;
        graphs_->close(index, end);
        closed_[index] = true;
        return true;
    }

    Frame assemble(std::vector<Frame>& pictures) {
        std::vector<EditedView> views;
        for (const Frame& picture : pictures) views.push_back(trace_of(*picture)->view);
        const std::shared_ptr<AVBufferRef> opaque = trace_of(*pictures[0])->opaque;
        Frame frame =
            views[0].is_flat() ? assemble_flat(std::move(pictures[0])) : assemble_scene(pictures, views);
        check(av_buffer_replace(&frame->opaque_ref, opaque.get()));
        set_projection(*frame, projection_);
        // A command may have changed them.
        output().w = frame->width;
        output().h = frame->height;
        output().sample_aspect_ratio = frame->sample_aspect_ratio;
        return frame;
    }

    Frame assemble_flat(Frame frame) {
        const Picture picture = picture_of(*frame);
        SceneInfo info = flat_info(last_, picture.format, picture.size);
        for (ViewInfo& view : info.views) {
            if (view.has_depth() && graphs_->remakes_maps()) view.depth_size = picture.size;
        }
        mark_flat(*frame, info);
        return frame;
    }

    Frame assemble_scene(std::vector<Frame>& pictures, const std::vector<EditedView>& views) {
        EditedScene edited = describe_edited(views, graphs_->remakes_maps());
        const Placement& placement = views[0].placement;
        const Size before = views[0].origin->size;
        if (auto& source = edited.info.source_jpeg)
            source = std::make_shared<const Bytes>(photo::with_scaled_parallax(
                *source, std::abs(placement.xx) * before.width / edited.info.size.width));
        const int base = edited.info.base;
        const Scene& scene = writer_.begin(edited.info, *pictures[edited.pictures[base]]);
        executor().run(2 * scene.info.view_count(), [&](int job) {
            const int view = job / 2, source = edited.pictures[view];
            if (job % 2 == 0) {
                write_depth(views[source], scene.depths[view]);
            } else if (view != base) {
                copy_picture(picture_of(*pictures[source]), scene.textures[view]);
            }
        });
        if (!scene.info.incomplete) last_ = scene.info;
        Frame frame = std::move(pictures[edited.pictures[base]]);
        if (sphere_ && spherical_tag(*frame) == nullptr) set_spherical_tag(*frame, *sphere_);
        // Only all of the sphere, and nothing but it, is still a sphere.
        if (!placement.keeps_rows() || std::abs(std::abs(placement.xx) * before.width - frame->width) > 0.5 ||
            std::abs(std::abs(placement.yy) * before.height - frame->height) > 0.5)
            drop_spherical_tag(*frame);
        writer_.finish(*frame, executor());
        return frame;
    }

    GraphRecipe recipe_;
    std::deque<SceneReader> readers_;
    std::vector<bool> closed_;
    bool queried_ = false;
    std::optional<AVSphericalMapping> sphere_;   // of the last 3D input
    Projection projection_ = Projection::kAuto;  // that v360 makes
    std::vector<Command> early_commands_;
    std::optional<ViewGraphs> graphs_;
    SceneInfo last_;  // what flat frames stand among
    SceneWriter writer_;
};

#define AT(field) offsetof(MvdApply::Options, field)
constexpr auto kOptions = option_table(
    kFilterOption,
    std::array{
        text_option("graph",
                    "the filters to run on every view; it comes last, and takes the rest of the arguments",
                    AT(graph)),
        int_option("inputs", "how many inputs the graph has (0: as many as it leaves open)", AT(inputs), 0, 0,
                   256),
        check_option(AT(check)),
    });
constexpr AVClass kClass = option_class("mvdapply", kOptions.data(), AV_CLASS_CATEGORY_FILTER);

}  // namespace

extern "C" constinit const FilterDefinition ff_vf_mvdapply =
    make_filter<MvdApply>(kClass, "Run stock filters on every view, and let the depth follow.",
                          Inputs::kDynamic, AVFILTER_FLAG_SUPPORT_TIMELINE_INTERNAL);

}  // namespace ff3d::av
