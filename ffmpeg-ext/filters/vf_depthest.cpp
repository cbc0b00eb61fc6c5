#include "ffmpeg-ext/filters/scene_filter.h"
#include "filters/depth/stereo/estimator.h"

namespace ff3d::av {
namespace {

class DepthEstimate : public SceneFilter {
public:
    struct Options {
        Private head;
        char *dmin, *dmax, *preset;
        double temporal;
        int align, color, check;
    };

    DepthEstimate(AVFilterContext* context, const Options& options)
        : SceneFilter(context, options.check),
          estimator_({chosen<EstimatePreset>(options.head, "preset"), options.temporal, options.align != 0,
                      options.color != 0}),
          dmin_("dmin", options.dmin),
          dmax_("dmax", options.dmax) {
        accept_commands(dmin_);
        accept_commands(dmax_);
    }

private:
    bool can_use(const SceneInfo& info) const override { return info.view_count() > 1; }
    SceneInfo describe(const SceneInfo& info) const override { return estimator_.describe(info); }

    void fill(const Scene& from, const Timing& timing, Scene& to) override {
        const bool swapped = estimator_.run(
            from, {timing.continuous, dmin_.at(timing.moment), dmax_.at(timing.moment)}, to, executor());
        // One odd frame of a clip is no reason to warn.
        swapped_lead_ += swapped ? 1 : -1;
        if (swapped_lead_ <= 0 || warned_) return;
        warned_ = true;
        log(context(), AV_LOG_WARNING,
            "the eyes look swapped, which turns the depth inside out; if so, add reverse=1 to mvdmerge");
    }

    Estimator estimator_;
    Expression dmin_, dmax_;
    int64_t swapped_lead_ = 0;
    bool warned_ = false;
};

#define AT(field) offsetof(DepthEstimate::Options, field)
constexpr auto kOptions = option_table(
    kFilterOption,
    std::array{
        live_option("dmin", "the farthest disparity to search, in pixels (default: found from the views)",
                    AT(dmin)),
        live_option("dmax", "the nearest disparity to search (default: found from the views)", AT(dmax)),
        temporal_option(AT(temporal), 1),
        bool_option("align", "correct the other views' height, roll and colour to match the base view",
                    AT(align), true),
        bool_option("color", "let align correct exposure and colour too", AT(color), true),
        choice_option("preset", "the size at which views are matched", AT(preset), "medium"),
        choice("preset", "fast", "up to about 480x270, for preview; the maps stay that small",
               EstimatePreset::kFast),
        choice("preset", "medium", "up to about 960x600", EstimatePreset::kMedium),
        choice("preset", "slow", "up to 1920x1080", EstimatePreset::kSlow),
        check_option(AT(check)),
    });
constexpr AVClass kClass = option_class("depthest", kOptions.data(), AV_CLASS_CATEGORY_FILTER);

}  // namespace

extern "C" constinit const AVFilter ff_vf_depthest =
    make_filter<DepthEstimate>(kClass, "Estimate depth from two views or more.", Inputs::kOne);

}  // namespace ff3d::av
