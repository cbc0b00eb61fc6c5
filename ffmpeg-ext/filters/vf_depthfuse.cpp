#include "ffmpeg-ext/filters/scene_filter.h"
#include "filters/depth/fuse/fuse.h"

namespace ff3d::av {
namespace {

class DepthFuse : public SceneFilter {
public:
    struct Options {
        Private head;
        char* method;
        int keep, fit, check;
    };

    DepthFuse(AVFilterContext* context, const Options& options)
        : SceneFilter(context, options.check),
          method_(chosen<FuseMethod>(options.head, "method")),
          keep_(options.keep != 0),
          measured_(options.fit) {}

private:
    SceneInfo describe(const SceneInfo& info) const override { return describe_fused(info, keep_); }

    void fill(const Scene& from, const Timing& /*timing*/, Scene& to) override {
        copy_views(from, to);
        const bool warned = unrelated_ > 0;
        fuse_depth(
            measured_ >= 0 && !from.info.incomplete ? fit_maps(from, measured_, fitted_, unrelated_) : from,
            method_, to.depths[to.info.base], to.depths, executor());
        if (unrelated_ > 0 && !warned)
            log(context(), AV_LOG_WARNING, "a map shows no relation to that of view ", measured_,
                ", and is left out wherever that is so");
    }

    FuseMethod method_;
    bool keep_;
    int measured_;
    int unrelated_ = 0;
    std::vector<PlaneBuffer<uint16_t>> fitted_;
};

#define AT(field) offsetof(DepthFuse::Options, field)
constexpr auto kOptions = option_table(
    kFilterOption,
    std::array{
        choice_option("method", "how the maps are combined", AT(method), "robust"),
        choice("method", "robust", "the majority wins", FuseMethod::kRobust),
        choice("method", "mean", "the mean, in which the base view's map counts twice", FuseMethod::kMean),
        bool_option("keep", "give the other views depth that agrees with the fused map", AT(keep), false),
        int_option("fit",
                   "the view whose map is measured; the others are relative, and get its scale and offset "
                   "(-1: none)",
                   AT(fit), -1, -1, 255),
        check_option(AT(check)),
    });
constexpr AVClass kClass = option_class("depthfuse", kOptions.data(), AV_CLASS_CATEGORY_FILTER);

}  // namespace

extern "C" constinit const FilterDefinition ff_vf_depthfuse =
    make_filter<DepthFuse>(kClass, "Fuse all depth maps into one at the base view.", Inputs::kOne);

}  // namespace ff3d::av
