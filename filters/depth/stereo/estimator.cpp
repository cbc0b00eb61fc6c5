#include "filters/depth/stereo/estimator.h"

#include "core/error.h"
#include "core/limits.h"

namespace ff3d {
namespace {

// Close views say little about depth, so a dense row matches views that are further apart.
int choose_stride(const SceneInfo& info, std::vector<double>& disparities) {
    constexpr double kWantedShareOfWidth = 1.0 / 40;
    const double step = (info.views.back().position - info.views.front().position) / (info.view_count() - 1);
    const double spread = (quantile(disparities, 0.95) - quantile(disparities, 0.05)) * step;
    return static_cast<int>(std::clamp(kWantedShareOfWidth * info.size.width / (spread + 1e-3), 1.0,
                                       std::max((info.view_count() - 1) / 2, 1) * 1.0));
}

}  // namespace

// A whole factor, so that the samples keep in step with the pixels.
Size Estimator::working_size(Size size) const {
    constexpr std::array kMaxArea{140e3, 600e3, 2.2e6};
    const auto factor = static_cast<int>(
        std::ceil(std::sqrt(static_cast<double>(size.area()) / kMaxArea[static_cast<int>(options_.preset)])));
    return {ceil_div(size.width, factor), ceil_div(size.height, factor)};
}

SceneInfo Estimator::describe(const SceneInfo& info) const {
    require_row(info);
    SceneInfo result = info;
    for (ViewInfo& view : result.views)
        view = {view.position,
                options_.preset == EstimatePreset::kFast ? working_size(info.size) : info.size};
    return result;
}

// Goes outwards from the base view, which stays as it is. Returns the landmarks' disparities.
std::vector<double> Estimator::align_views(const Scene& from, const Scene& to, Executor& executor) {
    const SceneInfo& info = from.info;
    const Size size = working_size(info.size);
    std::vector<double> disparities;
    views_[info.base].guide.build(from.base(), size, executor);
    for (const int direction : {1, -1}) {
        for (int index = info.base + direction; index >= 0 && index < info.view_count(); index += direction) {
            View& view = views_[index];
            const int inner = index - direction;
            view.guide.build(from.textures[index], size, executor);
            std::vector<Landmark> landmarks = find_landmarks(views_[inner].guide, view.guide, executor);
            Alignment measured = fit_geometry(landmarks, size);
            if (options_.match_colour)
                measured.colours = fit_colours(landmarks, size, to.textures[inner], from.textures[index]);
            const Alignment alignment =
                options_.align ? view.alignment.next(measured, from.textures[index]) : Alignment{};
            apply_alignment(from.textures[index], alignment, to.textures[index], executor);
            if (alignment.moves() || alignment.recolours())
                view.guide.build(to.textures[index], size, executor);
            if (landmarks.size() < kMinLandmarks) continue;
            const double move = info.views[index].position - info.views[inner].position;
            for (const Landmark& mark : landmarks)
                disparities.push_back(-mark.dx * info.size.width / size.width / move);
        }
    }
    return disparities;
}

bool Estimator::match_views(const SceneInfo& info, int stride, Executor& executor) {
    constexpr double kEvidenceOfSwap = 0.12;
    const Size size = working_size(info.size);
    double evidence = 0;
    for (int left = 0; left + stride < info.view_count(); ++left) {
        const int right = left + stride;
        const double scale =
            (info.views[right].position - info.views[left].position) * size.width / info.size.width;
        // No disparity is larger than the picture, and picks have 12 bits.
        const double limit = std::min(size.width, 2000);
        const SearchRange search{
            static_cast<int>(std::floor(std::clamp(info.range.min * scale, -limit, limit))),
            static_cast<int>(std::ceil(std::clamp(info.range.max * scale, -limit, limit)))};
        matcher_.run(views_[left].guide, views_[right].guide, search, executor);
        const double pixel = 1 / (scale * info.range.step());
        const Line to_code{pixel / (1 << kSubpixelBits), (search.min - info.range.min * scale) * pixel};
        for (const int side : {0, 1}) {
            View& view = views_[side == 0 ? left : right];
            const double towards = side == 0 ? -scale : scale;
            view.matches = {view.matched.plane(),
                            views_[side == 0 ? right : left].matched.plane(),
                            {towards * info.range.step(), towards * info.range.min},
                            info.range.code(0)};
            enter_matches(matcher_.picks(side), to_code, view.matches.codes_in(1.5), view.matched.plane(),
                          executor);
        }
        evidence += evidence_of_swap(matcher_.picks(0), views_[left].guide) / (info.view_count() - stride);
    }
    return evidence > kEvidenceOfSwap;
}

void Estimator::finish_view(int index, const Scene& to, Executor& executor) {
    View& view = views_[index];
    const DepthPlane& target = to.depths[index];
    const int pixel = view.matches.codes_in(1);
    complete_matches(view.matches, view.guide, options_.preset != EstimatePreset::kFast, view.draft,
                     executor);
    view.temporal_filter.run(view.draft.codes(), to.info.range, view.guide,
                             {past_frames(options_.temporal), pixel}, executor);
    if (target.size() == view.draft.size()) return copy_plane(view.draft.codes(), target);
    upsampler_.run(view.draft, view.guide, to.textures[index], pixel, target, executor);
}

bool Estimator::run(const Scene& from, const Frame& frame, Scene& to, Executor& executor) {
    SceneInfo& info = to.info;
    if (!frame.continuous || views_.size() != info.views.size()) {
        views_.resize(info.views.size());
        range_finder_.forget();
        for (View& view : views_) {
            view.alignment.forget();
            view.temporal_filter.forget();
        }
    }
    std::vector<double> disparities = align_views(from, to, executor);
    // Views that have nothing in common, or that are the same, get flat depth rather than noise.
    constexpr double kSameWithin = 0.1;
    const bool flat = std::max(-quantile(disparities, 0.02), quantile(disparities, 0.98)) *
                          (info.views.back().position - info.views.front().position) <
                      kSameWithin;
    const int stride = flat ? 1 : choose_stride(info, disparities);

    info.range = {};
    if (!flat && (!frame.dmin || !frame.dmax)) {
        const int left = std::min(info.base, info.view_count() - 1 - stride);
        info.range =
            range_finder_.next(views_[left].guide, views_[left + stride].guide, info.size.width, executor)
                .scaled(1 / (info.views[left + stride].position - info.views[left].position));
    }
    // One end that is given pushes the other aside.
    const double step = info.size.width / 100.0;
    info.range = {
        frame.dmin.value_or(std::min(info.range.min, frame.dmax.value_or(info.range.max + step) - step)),
        frame.dmax.value_or(std::max(info.range.max, frame.dmin.value_or(info.range.min - step) + step))};
    check_magnitude(info.range.min, "dmin");
    check_magnitude(info.range.max, "dmax");
    require(info.range.min < info.range.max || (flat && info.range.min == info.range.max), "dmin (",
            info.range.min, ") must be below dmax (", info.range.max, ")");
    if (flat) {
        for (const DepthPlane& depth : to.depths) fill_plane(depth, info.range.code(0));
        for (View& view : views_) view.temporal_filter.forget();
        return false;
    }
    for (View& view : views_) fill_plane(view.matched.reshape(working_size(info.size)), kUnmatched);
    const bool swapped = match_views(info, stride, executor);
    for (int index = 0; index < info.view_count(); ++index) finish_view(index, to, executor);
    // A range that misses the scene gives nonsense, which says nothing of the eyes.
    const double typical = quantile(disparities, 0.5);
    return swapped && typical >= info.range.min && typical <= info.range.max;
}

}  // namespace ff3d
