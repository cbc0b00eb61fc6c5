#include "filters/depth/refine/refiner.h"

#include "core/error.h"
#include "core/statistics.h"
#include "filters/render/row/prepared_depth.h"

namespace ff3d {
namespace {

// A depth camera's holes are large, and a thin object can be all that a row knows. So the background is
// also looked for above and below.
void push_back_along_columns(const DepthPlane& map, uint16_t unknown, const DepthPlane& guesses,
                             Executor& executor) {
    constexpr int kStrip = 256;
    executor.run(ceil_div(map.width, kStrip), [&](int strip) {
        const int left = strip * kStrip;
        const int width = std::min(kStrip, map.width - left);
        for (const bool down : {true, false}) {
            std::array<uint16_t, kStrip> last_known{};
            last_known.fill(kMaxCode);
            for (int step = 0; step < map.height; ++step) {
                const int y = down ? step : map.height - 1 - step;
                const uint16_t* stored = map.row(y) + left;
                uint16_t* codes = guesses.row(y) + left;
                for (int x = 0; x < width; ++x) {
                    const uint16_t known = last_known[x];
                    const uint16_t code = codes[x];
                    last_known[x] = stored[x] == unknown ? known : code;
                    codes[x] = std::min(code, last_known[x]);
                }
            }
        }
    });
}

}  // namespace

SceneInfo Refiner::describe(const SceneInfo& info) {
    require_depth(info);
    SceneInfo result = info;
    for (ViewInfo& view : result.views) {
        if (view.has_depth()) view = {view.position, info.size};
    }
    return result;
}

// Relative depth has no unit, so both follow from the map: from its spread, and from its roughness.
Refiner::Tolerances Refiner::measure(const Scene& scene, int view) const {
    constexpr int kGrid = 64;
    const DepthPlane& map = scene.depths[view];
    const std::optional<uint16_t> unknown = scene.info.views[view].unknown;
    std::vector<double> codes, bends;
    for (int index = 0; index < kGrid * kGrid; ++index) {
        const int x = index % kGrid * map.width / kGrid;
        const uint16_t* row = map.row(index / kGrid * map.height / kGrid);
        if (row[x] == unknown) continue;
        codes.push_back(row[x]);
        if (x + 2 < map.width && row[x + 1] != unknown && row[x + 2] != unknown)
            bends.push_back(std::abs(row[x] - 2 * row[x + 1] + row[x + 2]));
    }
    const double spread = quantile(codes, 0.98) - quantile(codes, 0.02);
    // The median bend of Gaussian noise is 1.65 of its sigma. Steps of 8-bit depth count as noise too.
    const double noise =
        options_.strength * std::max(2 * quantile(bends, 0.5), std::min(0.008 * spread, 300.0));
    return {round_to_int(std::min(noise, spread / 4)),
            round_to_int(std::min(std::max(0.02 * spread, noise), spread / 2)) + 1};
}

// Starts the draft with unknown parts guessed from the background, and blurred edges steepened. Both are
// doubted. Returns the width of the map's edges.
double Refiner::load(const Scene& scene, int view, int tolerance, Executor& executor) {
    const DepthPlane& map = scene.depths[view];
    SceneInfo at_own_size = scene.info;
    at_own_size.size = map.size();
    const DepthRecipe recipe(at_own_size, view, map, {.sharpen = options_.strength > 0, .widen = 0},
                             enlarged_, executor);
    const int unknown = scene.info.views[view].unknown ? *scene.info.views[view].unknown : -1;
    draft_.reshape(map.size());
    executor.for_sweeps(map.height, [&](Sweep& sweep) {
        PreparedRows rows(recipe);
        while (const std::optional<int> y = sweep.next()) {
            uint16_t* codes = draft_.codes().row(*y);
            std::copy_n(rows.steepened(*y), map.width, codes);
            std::transform(codes, codes + map.width, map.row(*y), draft_.doubts().row(*y),
                           [=](int code, int stored) {
                               return stored == unknown || std::abs(code - stored) > tolerance ? kGuessed : 0;
                           });
            draft_.extend(*y);
        }
    });
    if (unknown >= 0) {
        push_back_along_columns(map, unknown, draft_.codes(), executor);
        for (int y = 0; y < map.height; ++y) draft_.extend(y);
    }
    return recipe.blur();
}

void Refiner::repair(const Guide& guide, double blur, bool has_unknown, Tolerances tolerances,
                     Executor& executor) {
    constexpr int kColourPenalty = 16;
    const int hole_stride = has_unknown ? std::max(guide.size().width / 160, 1) : 0;
    const int ramp_stride = blur > DepthRecipe::kBlurOfSharpMaps ? std::max(round_to_int(blur * 0.4), 1) : 0;
    for (int stride = std::min(std::max(hole_stride, ramp_stride), kMargin / 4); stride > 0; stride /= 3) {
        draft_.vote(guide, {stride, tolerances.surface, kColourPenalty}, executor);
    }
    // Each sample of a small map is precious, and may be all that is left of a thin object.
    const bool dense = 2 * guide.size().width > guide_.size().width;
    if (options_.strength == 0) return;
    if (dense) {
        const int stride =
            std::clamp(round_to_int(options_.strength * guide.size().width / 700), 1, kMargin / 4);
        draft_.vote(guide, {stride, tolerances.surface, kColourPenalty, true}, executor);
    }
    draft_.smooth(dense ? tolerances.noise : tolerances.noise / 3, 1, executor);
}

void Refiner::run(const Scene& from, bool continuous, const Scene& to, Executor& executor) {
    const SceneInfo& info = from.info;
    temporal_filters_.resize(info.views.size());
    trackers_.resize(info.views.size());
    for (int view = 0; view < info.view_count(); ++view) {
        if (!continuous || !info.views[view].has_depth()) temporal_filters_[view].forget();
        if (!info.views[view].has_depth()) continue;
        const Size size = info.views[view].depth_size;
        const Tolerances tolerances = measure(from, view);
        const double blur = load(from, view, tolerances.surface, executor);
        guide_.build(from.textures[view], info.size, executor);
        // A sharp map's samples were taken at points, and go with the colour there.
        if (size != info.size)
            small_guide_.build(guide_.picture(), size, executor, blur <= DepthRecipe::kBlurOfSharpMaps);
        repair(size == info.size ? guide_ : small_guide_, blur, info.views[view].unknown.has_value(),
               tolerances, executor);

        const DepthPlane refined = size == info.size ? draft_.codes() : enlarged_.reshape(info.size);
        if (size != info.size) {
            upsampler_.run(draft_, small_guide_, guide_.picture(), tolerances.surface, refined, executor);
            for (int y = 0; y < refined.height; ++y) extend_row(refined.row(y), refined.width);
        }
        const std::optional<MotionField> motion =
            options_.temporal > 0 ? trackers_[view].next(guide_) : std::nullopt;
        // Measured distances have a scale of their own, which must not be steadied away.
        temporal_filters_[view].run(refined, info.range, guide_,
                                    {past_frames(options_.temporal), 2 * tolerances.surface, info.focal == 0,
                                     motion ? &*motion : nullptr},
                                    executor);
        copy_plane(refined, to.depths[view]);
    }
}

}  // namespace ff3d
