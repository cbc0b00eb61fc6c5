#include <numeric>

#include "core/limits.h"
#include "core/random.h"
#include "ffmpeg-ext/filters/filter.h"
#include "ffmpeg-ext/frames/scene_writer.h"
#include "filters/source/test_scene.h"

namespace ff3d::av {
namespace {

class MvdSource : public Filter {
public:
    struct Options {
        Private head;
        Size size;
        AVRational rate;
        int64_t duration;
        int views;
        char *pos, *scene;
        double noise, arc;
    };

    MvdSource(AVFilterContext* context, const Options& options)
        : Filter(context),
          options_(options),
          scene_{chosen<TestSceneKind>(options.head, "scene"), options.noise, options.arc},
          position_("pos", options.pos) {
        check_size(options.size, "size");
        require(options.arc == 0 || scene_.kind != TestSceneKind::kRoom,
                "scene=room has its cameras on a row; leave arc out");
        accept_commands(position_);
    }

    void configure(AVFilterLink& out) override {
        even_row(format_of(out.format), options_.size, options_.views, true).validate();
        out.w = options_.size.width;
        out.h = options_.size.height;
        out.sample_aspect_ratio = {1, 1};
        out.time_base = av_inv_q(options_.rate);
        frame_rate(&out) = options_.rate;
    }

    int activate() override {
        if (ff_outlink_frame_wanted(&output()) == 0) return FFERROR_NOT_READY;
        if (options_.duration >= 0 &&
            av_rescale_q(number_, output().time_base, AV_TIME_BASE_Q) >= options_.duration) {
            ff_outlink_set_status(&output(), AVERROR_EOF, number_);
        } else {
            send(draw());
            ++number_;
        }
        return 0;
    }

private:
    Frame draw() {
        const double time = static_cast<double>(number_) / av_q2d(options_.rate);
        const std::optional<double> position = position_.at({options_.size, number_, time});
        Frame frame = new_frame();
        frame->pts = number_;
        frame->duration = 1;
        frame->flags |= AV_FRAME_FLAG_KEY;
        frame->pict_type = AV_PICTURE_TYPE_I;
        std::vector<double> positions(position ? 1 : options_.views);
        std::iota(positions.begin(), positions.end(), position.value_or(0));
        const Scene& scene = writer_.begin(scene_.describe(options_.size, positions), *frame);
        for (int view = 0; view < scene.info.view_count(); ++view) {
            const double at = positions[view];
            const uint32_t seed =
                scramble(static_cast<uint32_t>(number_)) + static_cast<uint32_t>(std::llround(at * 4096));
            scene_.draw(at, time, seed, scene.textures[view], scene.depths[view], executor());
        }
        writer_.finish(*frame, executor());
        return frame;
    }

    const Options& options_;
    TestScene scene_;
    Expression position_;
    SceneWriter writer_;
    int64_t number_ = 0;
};

#define AT(field) offsetof(MvdSource::Options, field)
constexpr AVOption duration_option(const char* name) {
    AVOption option = int_option(name, "how long the clip is (default: endless)", AT(duration), -1, -1, 1e18);
    option.type = AV_OPT_TYPE_DURATION;
    return option;
}
constexpr auto kOptions = option_table(
    kFilterOption,
    std::array{
        text_option("size", "the size of a view", AT(size), "640x360", AV_OPT_TYPE_IMAGE_SIZE),
        text_option("s", "the size of a view", AT(size), "640x360", AV_OPT_TYPE_IMAGE_SIZE),
        text_option("rate", "frames a second", AT(rate), "25", AV_OPT_TYPE_VIDEO_RATE),
        text_option("r", "frames a second", AT(rate), "25", AV_OPT_TYPE_VIDEO_RATE),
        duration_option("duration"),
        duration_option("d"),
        int_option("views", "how many views, each with depth, at positions 0, 1, 2...", AT(views), 2, 1, 256),
        live_option("pos", "give the one true view at this position instead", AT(pos)),
        choice_option("scene", "what the views show", AT(scene), "moving"),
        choice("scene", "moving", "a wall, a floor, panels, a disc and thin poles", TestSceneKind::kMoving),
        choice("scene", "still", "the same, frozen", TestSceneKind::kStill),
        choice("scene", "steps", "five bands at disparities -4, 0, 4, 8 and 12, from the top",
               TestSceneKind::kSteps),
        choice("scene", "room", "a furnished room with shadows; slower", TestSceneKind::kRoom),
        double_option("noise", "standard deviation of sensor noise, in 8-bit levels", AT(noise), 0, 0, 100),
        double_option("arc", "put the cameras on an arc, this many degrees apart (0: on a row)", AT(arc), 0,
                      0, 30),
    });
constexpr AVClass kClass = option_class("mvdsrc", kOptions.data(), AV_CLASS_CATEGORY_FILTER);

}  // namespace

extern "C" constinit const FilterDefinition ff_vsrc_mvdsrc =
    make_filter<MvdSource>(kClass, "Generate a 3D test scene with exact depth.", Inputs::kNone);

}  // namespace ff3d::av
