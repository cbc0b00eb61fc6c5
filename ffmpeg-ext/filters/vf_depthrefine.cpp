#include "ffmpeg-ext/filters/scene_filter.h"
#include "filters/depth/refine/refiner.h"

namespace ff3d::av {
namespace {

class DepthRefine : public SceneFilter {
public:
    struct Options {
        Private head;
        double temporal, strength;
        int check;
    };

    DepthRefine(AVFilterContext* context, const Options& options)
        : SceneFilter(context, options.check), refiner_({options.strength, options.temporal}) {}

private:
    SceneInfo describe(const SceneInfo& info) const override { return Refiner::describe(info); }

    void fill(const Scene& from, const Timing& timing, Scene& to) override {
        copy_views(from, to);
        refiner_.run(from, timing.continuous, to, executor());
    }

    Refiner refiner_;
};

#define AT(field) offsetof(DepthRefine::Options, field)
constexpr auto kOptions = option_table(
    kFilterOption,
    std::array{
        temporal_option(AT(temporal), 0),
        double_option("strength",
                      "how far edges may move and how much is smoothed; 0 only fills and enlarges",
                      AT(strength), 1, 0, 4),
        check_option(AT(check)),
    });
constexpr AVClass kClass = option_class("depthrefine", kOptions.data(), AV_CLASS_CATEGORY_FILTER);

}  // namespace

extern "C" constinit const FilterDefinition ff_vf_depthrefine =
    make_filter<DepthRefine>(kClass, "Enlarge, fill and steady depth along the colour edges.", Inputs::kOne);

}  // namespace ff3d::av
