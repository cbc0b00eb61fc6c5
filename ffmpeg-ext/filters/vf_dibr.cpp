#include <numeric>
#include <utility>

#include "ffmpeg-ext/filters/view_filter.h"
#include "filters/render/general/shot.h"
#include "filters/render/renderer.h"

namespace ff3d::av {
namespace {

class Dibr : public ViewFilter {
public:
    struct Options {
        Private head;
        ViewFields view;
        int depth;
        char *camera, *y, *z, *yaw, *pitch, *roll;
        double focal;
    };

    Dibr(AVFilterContext* context, const Options& options)
        : ViewFilter(context, options.head, options.view, 0),
          options_(options),
          y_("y", options.y),
          z_("z", options.z),
          yaw_("yaw", options.yaw),
          pitch_("pitch", options.pitch),
          roll_("roll", options.roll) {
        require(options.camera == nullptr || options.view.pos == nullptr, "give either camera or pos");
        for (Expression* expression : {&y_, &z_, &yaw_, &pitch_, &roll_}) accept_commands(*expression);
    }

private:
    void reframe(const Framing& framing) override { renderer_.emplace(render_options(), framing); }

    bool stays_on_row() const override { return !shot_; }
    bool gives_depth() const override { return options_.depth != 0; }

    void prepare(const Scene& scene, ViewRow& row, const Timing& timing) override {
        const auto value = [&](const Expression& expression) {
            return expression.at(timing.moment).value_or(0);
        };
        const rig::Move move{value(y_), value(z_), value(yaw_), value(pitch_), value(roll_)};
        // No ordinary lens sees further to the side than this.
        constexpr double kWidestTurn = 45;
        if (std::max(std::abs(value(yaw_)), std::abs(value(pitch_))) > kWidestTurn &&
            scene.info.rig.empty() && !std::exchange(warned_, true))
            log(context(), AV_LOG_WARNING,
                "yaw or pitch turns the camera away from the picture; to turn a 360-degree picture, render "
                "first and then use v360");
        path_.emplace(scene.info, options_.focal);
        shot_ = rig::plan_shot(scene.info, *path_, text_or_empty(options_.camera), move, row);
        renderer_->set_scene(scene, shot_ ? &*path_ : nullptr);
        renderer_->remember(timing.moment.number, timing.continuous, executor());
    }

    SceneInfo describe(const SceneInfo& stored, const ViewRow& row) const override {
        SceneInfo info = ViewFilter::describe(stored, row);
        if (!shot_) return info;
        std::vector<RigCamera> cameras;
        for (const Camera& camera : shot_->cameras)
            cameras.push_back({concat(cameras.size()), renderer_->framed(camera)});
        std::vector<size_t> views(cameras.size());
        std::iota(views.begin(), views.end(), 0);
        rig::set_cameras(info, std::move(cameras), views, shot_->depths, path_->rig().scale);
        return info;
    }

    void draw(const ViewRow& row, int index, const Picture& view, const DepthPlane& depth) override {
        if (shot_) return renderer_->render(shot_->cameras[index], view, depth, shot_->depths, executor());
        renderer_->render(row[index], view, depth, executor());
    }

    const Options& options_;
    Expression y_, z_, yaw_, pitch_, roll_;
    bool warned_ = false;
    std::optional<Renderer> renderer_;
    std::optional<rig::CameraPath> path_;
    std::optional<rig::Shot> shot_;
};

#define AT(field) offsetof(Dibr::Options, field)
constexpr auto kOptions = option_table(
    kFilterOption, view_position_options(AT(view)),
    layout_options(AT(view) + offsetof(ViewFields, layout),
                   "how many views to make (0: one plain picture, or what the layout or display needs)"),
    view_picture_options(AT(view)),
    std::array{
        bool_option("depth", "give the views of an MVD frame their depth", AT(depth), true),
        text_option("camera", "a camera of the calibration file, in place of pos", AT(camera)),
        live_option("y", "move up, in units of position", AT(y)),
        live_option("z", "move forward, in units of position", AT(z)),
        live_option("yaw", "turn right, in degrees", AT(yaw)),
        live_option("pitch", "turn up, in degrees", AT(pitch)),
        live_option("roll", "turn clockwise, in degrees", AT(roll)),
        double_option(
            "focal",
            "focal length in pixels, for moves without a calibration (0: mvdmerge's, else the width)",
            AT(focal), 0, 0, 1e6),
    });
constexpr AVClass kClass = option_class("dibr", kOptions.data(), AV_CLASS_CATEGORY_FILTER);

}  // namespace

extern "C" constinit const FilterDefinition ff_vf_dibr =
    make_filter<Dibr>(kClass, "Render new viewpoints from views with depth.", Inputs::kOne);

}  // namespace ff3d::av
