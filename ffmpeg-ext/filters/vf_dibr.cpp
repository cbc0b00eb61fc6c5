#include "ffmpeg-ext/filters/view_filter.h"

namespace ff3d::av {
namespace {

class Dibr : public ViewFilter {
public:
    struct Options {
        Private head;
        ViewFields view;
        int depth;
    };

    Dibr(AVFilterContext* context, const Options& options)
        : ViewFilter(context, options.head, options.view, 0), gives_depth_(options.depth != 0) {}

    void configure(AVFilterLink& output) override {
        ViewFilter::configure(output);
        renderer_.emplace(render_options(), framing());
    }

private:
    bool gives_depth() const override { return gives_depth_; }
    void prepare(const Scene& scene, const ViewRow& /*row*/, bool /*continuous*/) override {
        renderer_->set_scene(scene);
    }
    void draw(const ViewRow& row, int index, const Picture& view, const DepthPlane& depth) override {
        renderer_->render(row[index], view, depth, executor());
    }

    bool gives_depth_;
    std::optional<Renderer> renderer_;
};

constexpr size_t kView = offsetof(Dibr::Options, view);
constexpr auto kOptions = option_table(
    kFilterOption, view_position_options(kView),
    layout_options(kView + offsetof(ViewFields, layout),
                   "how many views to make (0: one plain picture, or what the layout or display needs)"),
    view_picture_options(kView),
    std::array{bool_option("depth", "give the views of an MVD frame their depth",
                           offsetof(Dibr::Options, depth), true)});
constexpr AVClass kClass = option_class("dibr", kOptions.data(), AV_CLASS_CATEGORY_FILTER);

}  // namespace

extern "C" constinit const AVFilter ff_vf_dibr =
    make_filter<Dibr>(kClass, "Render new viewpoints from views with depth.", Inputs::kOne);

}  // namespace ff3d::av
