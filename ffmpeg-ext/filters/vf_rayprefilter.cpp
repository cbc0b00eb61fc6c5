#include "ffmpeg-ext/filters/view_filter.h"
#include "filters/display/prefilter/prefilter.h"

namespace ff3d::av {
namespace {

constexpr int kDefaultViews = 8;

class RayPrefilter : public ViewFilter {
public:
    struct Options {
        Private head;
        ViewFields view;
        char* method;
        double amount;
        int oversample, linear;
    };

    RayPrefilter(AVFilterContext* context, const Options& options)
        : ViewFilter(context, options.head, options.view, kDefaultViews),
          options_{options.amount, chosen<PrefilterMethod>(options.head, "method"), options.oversample,
                   options.linear != 0} {
        require(chosen<LayoutKind>(options.head, "layout") != LayoutKind::kRgbd,
                "prefiltered views have no depth; use dibr for layout=rgbd");
    }

private:
    void reframe(const Framing& framing) override { prefilter_.emplace(options_, render_options(), framing); }
    // Each view is a mean of many.
    bool stays_on_row() const override { return options_.amount == 0; }
    bool gives_depth() const override { return false; }

    void prepare(const Scene& scene, ViewRow& row, const Timing& timing) override {
        prefilter_->set_scene(scene);
        prefilter_->renderer().remember(timing.moment.number, timing.continuous, executor());
        if (timing.continuous) return;
        const std::string warning = prefilter_->check_density(row, executor());
        if (!warning.empty() && !warned_) log(context(), AV_LOG_WARNING, warning);
        warned_ = warned_ || !warning.empty();
    }

    void draw(const ViewRow& row, int index, const Picture& view, const DepthPlane& /*depth*/) override {
        prefilter_->render(row, index, view, executor());
    }

    PrefilterOptions options_;
    std::optional<Prefilter> prefilter_;
    bool warned_ = false;
};

#define AT(field) offsetof(RayPrefilter::Options, field)
constexpr auto kOptions = option_table(
    kFilterOption, view_position_options(AT(view)),
    layout_options(AT(view) + offsetof(ViewFields, layout),
                   "how many views to make (0: eight, or what the layout or display needs)"),
    view_picture_options(AT(view)),
    std::array{
        double_option("amount", "sigma of the filter, in half steps between the views; 0 is none", AT(amount),
                      1, 0, 16),
        choice_option("method", "how views with depth are filtered", AT(method), "fast"),
        choice("method", "fast", "blur one view by its depth", PrefilterMethod::kFast),
        choice("method", "literal", "render many views and average them", PrefilterMethod::kLiteral),
        int_option("oversample",
                   "views rendered for each step, which implies method=literal (0: from the scene)",
                   AT(oversample), 0, 0, 512),
        bool_option("linear", "filter linear light instead of the coded values", AT(linear), false),
    });
constexpr AVClass kClass = option_class("rayprefilter", kOptions.data(), AV_CLASS_CATEGORY_FILTER);

}  // namespace

extern "C" constinit const FilterDefinition ff_vf_rayprefilter = make_filter<RayPrefilter>(
    kClass, "Make the views of a glasses-free display, without ghosts.", Inputs::kOne);

}  // namespace ff3d::av
