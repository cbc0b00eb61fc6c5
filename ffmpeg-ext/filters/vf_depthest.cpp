#include "ffmpeg-ext/filters/model_queue.h"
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
        ModelFields model;
    };

    DepthEstimate(AVFilterContext* context, const Options& options)
        : SceneFilter(context, options.check),
          estimator_({chosen<EstimatePreset>(options.head, "preset"), options.temporal, options.align != 0,
                      options.color != 0}),
          queue_(context, options.head, options.model,
                 {chosen<EstimatePreset>(options.head, "preset"), options.temporal, options.model.interval,
                  options.model.side, options.dmin != nullptr || options.dmax != nullptr}),
          dmin_("dmin", options.dmin),
          dmax_("dmax", options.dmax) {
        accept_commands(dmin_);
        accept_commands(dmax_);
    }

private:
    void filter(Frame frame) override {
        const Moment moment = moment_of(input(), *frame);
        if (queue_.wants(*frame)) {
            queue_.push(std::move(frame), moment, pixel_aspect(input()), executor());
            return send_ready();
        }
        queue_.end_shot(executor());
        send_ready();
        process(std::move(frame), moment);
    }

    void flush() override {
        queue_.finish(executor());
        send_ready();
    }

    void send_ready() {
        while (std::optional<ModelQueue::Entry> entry = queue_.take()) {
            from_model_ = true;
            process(std::move(entry->frame), entry->moment);
            from_model_ = false;
        }
    }

    bool can_use(const SceneInfo& info) const override { return from_model_ || info.view_count() > 1; }
    SceneInfo describe(const SceneInfo& info) const override {
        return from_model_ ? queue_.estimator().describe(info) : estimator_.describe(info);
    }

    void fill(const Scene& from, const Timing& timing, Scene& to) override {
        if (from_model_) {
            const DisparityRange levels = queue_.estimator().pop(to.depths[0], executor());
            to.info.range = disparities_of(levels, timing.moment.size.width, dmin_.at(timing.moment),
                                           dmax_.at(timing.moment));
            return;
        }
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
    ModelQueue queue_;
    bool from_model_ = false;
    Expression dmin_, dmax_;
    int64_t swapped_lead_ = 0;
    bool warned_ = false;
};

#define AT(field) offsetof(DepthEstimate::Options, field)
constexpr auto kOptions = option_table(
    kFilterOption,
    std::array{
        live_option("dmin", "the farthest disparity, in pixels (default: found from the pictures)", AT(dmin)),
        live_option("dmax", "the nearest disparity (default: found from the pictures)", AT(dmax)),
        temporal_option(AT(temporal), 1),
        bool_option("align", "correct the other views' height, roll and colour to match the base view",
                    AT(align), true),
        bool_option("color", "let align correct exposure and colour too", AT(color), true),
        choice_option("preset", "how much work is done", AT(preset), "medium"),
        choice("preset", "fast", "for preview; the maps stay small", EstimatePreset::kFast),
        choice("preset", "medium", "for most work", EstimatePreset::kMedium),
        choice("preset", "slow", "views are matched at up to 1920x1080; a model runs on every frame",
               EstimatePreset::kSlow),
        check_option(AT(check)),
    },
    model_options(AT(model)));
constexpr AVClass kClass = option_class("depthest", kOptions.data(), AV_CLASS_CATEGORY_FILTER);

}  // namespace

extern "C" constinit const FilterDefinition ff_vf_depthest = make_filter<DepthEstimate>(
    kClass, "Estimate depth from 2D video, a stereo pair or a row of views.", Inputs::kOne);

}  // namespace ff3d::av
