#include "filters/display/prefilter/prefilter.h"

#include "core/error.h"
#include "core/rows.h"
#include "core/statistics.h"
#include "filters/depth/stereo/landmarks.h"
#include "filters/display/prefilter/defocus.h"

namespace ff3d {
namespace {

constexpr double kSigmas = 3.5;
constexpr int kMaxOversample = 512;

double gaussian(double distance, double sigma) { return std::exp(-0.5 * std::pow(distance / sigma, 2)); }

}  // namespace

void Prefilter::set_scene(const Scene& scene) {
    scene_ = &scene;
    renderer_.set_scene(scene);
    if (!light_ || light_format_ != scene.info.format) light_.emplace(scene.info.format, options_.linear);
    light_format_ = scene.info.format;
}

std::string Prefilter::check_density(const ViewRow& row, Executor& executor) const {
    const SceneInfo& info = scene_->info;
    if (info.has_depth() || info.incomplete) return "";
    if (info.view_count() == 1) require_depth(info);
    const int left = std::min(info.base, info.view_count() - 2);
    const double step = info.views[left + 1].position - info.views[left].position;
    std::vector<double> moves;
    for (const SparseDisparity& point : sparse_disparities(*scene_, left, executor))
        moves.push_back(std::abs(point.disparity - row.convergence) * step);
    const double move = quantile(moves, 0.9);
    require(move <= std::max(info.size.width / 100.0, 8.0) || move * scale() <= 2,
            "the views have no depth, and are too sparse to do without: things move by ", round_to_int(move),
            " pixels from one to the next; add depthest before this filter");
    if (move * scale() <= 2.5) return "";
    return concat("things move by ", round_to_int(move * scale()),
                  " pixels from one stored view to the next, which leaves faint ghosts; ",
                  "converge=auto lessens them, and depthest before this filter removes them");
}

// So many that neighbours differ by under a pixel.
std::vector<Prefilter::Ray> Prefilter::rendered_rays(const ViewRow& row, double centre, double sigma) const {
    const DisparityRange& range = scene_->info.range;
    const double spacing = std::abs(row.spacing());
    const double pixels =
        std::max(range.max - row.convergence, row.convergence - range.min) * scale() * spacing;
    const double automatic =
        std::min<double>(std::ceil(std::max(pixels, 2 * spacing / sigma)), kMaxOversample);
    const double step = spacing / (options_.oversample > 0 ? options_.oversample : automatic);
    std::vector<Ray> rays;
    for (int reach = static_cast<int>(kSigmas * sigma / step), index = -reach; index <= reach; ++index) {
        rays.push_back({centre + index * step, gaussian(index * step, sigma)});
    }
    return rays;
}

// The light field is linear between the stored views, and constant beyond them.
std::vector<Prefilter::Ray> Prefilter::stored_rays(double centre, double sigma) const {
    constexpr int kReach = 500;
    std::vector<Ray> rays;
    for (const ViewInfo& view : scene_->info.views) rays.push_back({view.position, 0});
    if (rays.size() == 1) return {{rays[0].position, 1}};
    for (int index = -kReach; index <= kReach; ++index) {
        const double sigmas = kSigmas * index / kReach;
        const double position = centre + sigmas * sigma;
        const auto right = std::partition_point(rays.begin() + 1, rays.end() - 1,
                                                [&](const Ray& ray) { return ray.position < position; });
        Ray& left = *(right - 1);
        const double share =
            std::clamp((position - left.position) / (right->position - left.position), 0.0, 1.0);
        left.weight += (1 - share) * gaussian(sigmas, 1);
        right->weight += share * gaussian(sigmas, 1);
    }
    std::erase_if(rays, [](const Ray& ray) { return ray.weight < 1e-3; });
    return rays;
}

void Prefilter::average(const std::vector<Ray>& rays, double convergence, const Picture& view,
                        Executor& executor) {
    if (rays.size() == 1) return renderer_.render({rays[0].position, convergence}, view, {}, executor);
    const auto for_rows = [&](const auto& visit) {
        executor.for_bands(view.size.height, [&](int begin, int end) {
            const Row<float> row(view.size.width);
            for (int plane = 0; plane < view.format.planes(); ++plane) {
                const int shift = view.format.shift_y(plane);
                for (int y = ceil_shift(begin, shift); y < ceil_shift(end, shift); ++y)
                    visit(plane, y, row.data());
            }
        });
    };
    for (int plane = 0; plane < view.format.planes(); ++plane)
        fill_plane(sums_[plane].reshape(view.plane(plane).size()), 0.0F);
    double total = 0;
    for (const Ray& ray : rays) total += ray.weight;
    for (const Ray& ray : rays) {
        renderer_.render({ray.position, convergence}, view, {}, executor);
        for_rows([&](int plane, int y, float* row) {
            light_->load(view, plane, y, row);
            add_scaled_row(row, static_cast<float>(ray.weight / total), sums_[plane].plane().width,
                           sums_[plane].plane().row(y));
        });
    }
    for_rows([&](int plane, int y, float* /*row*/) {
        light_->store(sums_[plane].plane().row(y), view, plane, y);
    });
}

void Prefilter::render(const ViewRow& row, int index, const Picture& view, Executor& executor) {
    const SceneInfo& info = scene_->info;
    const Viewpoint viewpoint = row[index];
    const double sigma = 0.5 * options_.amount * std::abs(row.spacing());
    if (!info.has_depth()) {
        const double first = info.views.front().position;
        const double last = info.views.back().position;
        require(info.incomplete ||
                    std::abs(viewpoint.position - std::clamp(viewpoint.position, first, last)) < 1e-6,
                "position ", viewpoint.position, " lies outside the stored views (", first, " to ", last,
                "), which takes depth; add depthest before this filter, or lower span");
        return average(stored_rays(viewpoint.position, sigma), row.convergence, view, executor);
    }
    if (sigma == 0) return renderer_.render(viewpoint, view, {}, executor);
    if (options_.method == PrefilterMethod::kLiteral || options_.oversample > 0) {
        return average(rendered_rays(row, viewpoint.position, sigma), row.convergence, view, executor);
    }
    const DepthPlane depth = depth_.reshape(view.size);
    renderer_.render(viewpoint, view, depth, executor);
    const double gain = sigma * scale();
    const Defocus defocus{static_cast<float>(info.range.step() * gain),
                          static_cast<float>((info.range.min - row.convergence) * gain)};
    defocus_view(view.crop(framing_.inner), depth.crop(framing_.inner), defocus, *light_, executor);
}

}  // namespace ff3d
