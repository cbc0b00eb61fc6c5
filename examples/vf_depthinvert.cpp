// The filter of docs/contributing.md: turns the depth inside out. It is not part of the build.
#include "ffmpeg-ext/filters/scene_filter.h"

namespace ff3d::av {
namespace {

class DepthInvert : public SceneFilter {
public:
    // FFmpeg allocates this, and fills it from the option table.
    struct Options {
        Private head;
        int check;
    };

    DepthInvert(AVFilterContext* context, const Options& options) : SceneFilter(context, options.check) {}

private:
    // Says what the output holds, so that its memory can be laid out.
    SceneInfo describe(const SceneInfo& info) const override {
        require_depth(info);
        SceneInfo result = info;
        for (ViewInfo& view : result.views) {
            if (view.unknown) view.unknown = kMaxCode - *view.unknown;
        }
        result.focal = result.baseline = 0;
        return result;
    }

    void fill(const Scene& from, const Timing& /*timing*/, Scene& to) override {
        copy_views(from, to);
        executor().run(from.info.view_count(), [&](int view) {
            const DepthPlane& depth = from.depths[view];
            for (int y = 0; y < depth.height; ++y)
                std::transform(depth.row(y), depth.row(y) + depth.width, to.depths[view].row(y),
                               [](uint16_t code) { return kMaxCode - code; });
        });
    }
};

constexpr auto kOptions =
    option_table(kFilterOption, std::array{check_option(offsetof(DepthInvert::Options, check))});
constexpr AVClass kClass = option_class("depthinvert", kOptions.data(), AV_CLASS_CATEGORY_FILTER);

}  // namespace

extern "C" constinit const FilterDefinition ff_vf_depthinvert =
    make_filter<DepthInvert>(kClass, "Swap near and far.", Inputs::kOne);

}  // namespace ff3d::av
