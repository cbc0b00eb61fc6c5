#include "ffmpeg-ext/filters/filter.h"
#include "ffmpeg-ext/frames/scene_writer.h"
#include "filters/render/general/rectifier.h"
#include "filters/render/renderer.h"

namespace ff3d::av {
namespace {

class MvdRectify : public FrameFilter {
public:
    struct Options {
        Private head;
        int check;
    };

    MvdRectify(AVFilterContext* context, const Options& options)
        : FrameFilter(context), reader_(context, options.check != 0) {}

    void configure(AVFilterLink& /*output*/) override {
        // The depth goes on to other stages, so its edges stay where they are.
        renderer_.emplace(RenderOptions{{}, {false, 0}, Fill::kSmooth},
                          plan_framing({}, size_of(input()), 1));
    }

private:
    void filter(Frame frame) override {
        const Scene& scene = reader_.read(*frame, executor());
        if (scene.info.flat) {
            mark_flat(*frame, scene.info);
            return send(std::move(frame));
        }
        if (scene.info.rig.is_row || scene.info.view_count() == 1) {
            SceneInfo info = scene.info;
            info.rig.is_row = true;
            copy_attachments(scene, writer_.begin(info, *frame), executor());
            writer_.finish(*frame, reader_, executor());
            return send(std::move(frame));
        }
        const rig::CameraPath path(scene.info);
        const rig::Rectification plan = plan_rectification(scene.info, path);
        Frame result = new_frame(frame.get());
        const Scene& row = writer_.begin(plan.info, *result);
        renderer_->set_scene(scene, &path);
        for (int view = 0; view < row.info.view_count(); ++view)
            renderer_->render(*row.info.rig.camera_at(row.info.views[view].position), row.textures[view],
                              row.depths[view], plan.depths, executor());
        writer_.finish(*result, executor());
        send(std::move(result));
    }

    SceneReader reader_;
    SceneWriter writer_;
    std::optional<Renderer> renderer_;
};

constexpr auto kOptions =
    option_table(kFilterOption, std::array{check_option(offsetof(MvdRectify::Options, check))});
constexpr AVClass kClass = option_class("mvdrectify", kOptions.data(), AV_CLASS_CATEGORY_FILTER);

}  // namespace

extern "C" constinit const FilterDefinition ff_vf_mvdrectify =
    make_filter<MvdRectify>(kClass, "Bring a calibrated rig onto an ideal row.", Inputs::kOne);

}  // namespace ff3d::av
