#include "filters/edit/floating.h"

#include <numeric>

namespace ff3d {
namespace {

// A few stray samples of an estimated map are not something that the overlay covers.
constexpr double kShareIgnored = 0.002;
constexpr double kClearanceOfWidth = 0.001;

std::optional<double> nearest_covered(const Scene& scene, int index, const Overlay& overlay, double x,
                                      int y) {
    constexpr int kShift = 4;
    const DepthPlane& map = scene.depths[index];
    const Size size = scene.info.size;
    const int unknown = scene.info.views[index].unknown ? *scene.info.views[index].unknown : -1;
    std::vector<int> counts((kMaxCode >> kShift) + 1);
    overlay.for_covered_rows(x, y, size, [&](int row, int begin, int end) {
        const uint16_t* codes = map.row(row * map.height / size.height);
        for (int column = begin * map.width / size.width; column < ceil_div(end * map.width, size.width);
             ++column)
            counts[codes[column] >> kShift] += codes[column] != unknown ? 1 : 0;
    });
    auto allowed = static_cast<int>(kShareIgnored * std::reduce(counts.begin(), counts.end()));
    for (auto bin = static_cast<int>(counts.size()); bin-- > 0;) {
        allowed -= counts[bin];
        if (allowed < 0) return scene.info.range.disparity(((bin + 1) << kShift) - 1);
    }
    return std::nullopt;
}

}  // namespace

std::optional<double> clearing_disparity(const Scene& scene, const Overlay& overlay, double x, int y) {
    const SceneInfo& info = scene.info;
    const double clearance = kClearanceOfWidth * info.size.width;
    // What it covers in the other views depends on the answer, which can only rise.
    constexpr int kRounds = 3;
    std::optional<double> need;
    if (scene.depths[info.base].empty()) need = info.range.min;
    bool covers = false;
    for (int round = 0; round < kRounds; ++round) {
        const std::optional<double> assumed = need;
        for (int index = 0; index < info.view_count(); ++index) {
            if (scene.depths[index].empty() || (index == info.base) != (round == 0)) continue;
            const double shift =
                assumed.value_or(0) * (info.views[index].position - info.views[info.base].position);
            if (const std::optional<double> nearest = nearest_covered(scene, index, overlay, x - shift, y)) {
                need = std::max(need, std::optional(*nearest + clearance));
                covers = true;
            }
        }
    }
    return covers ? need : std::nullopt;
}

void SteadyDisparity::add(std::optional<double> need, bool continuous) {
    needs_.push_back({need, (needs_.empty() ? 0 : needs_.back().shot) + (continuous ? 0 : 1)});
}

// A running maximum, then a running mean that is no longer than the maximum looks ahead.
double SteadyDisparity::next() {
    const auto now = static_cast<int>(next_), count = static_cast<int>(needs_.size());
    double sum = 0;
    int terms = 0;
    for (int frame = now - kFramesAhead; frame <= now; ++frame) {
        std::optional<double> highest;
        for (int other = std::max(frame - kFramesHeld, 0); other <= std::min(frame + kFramesAhead, count - 1);
             ++other) {
            if (needs_[other].shot == needs_[now].shot) highest = std::max(highest, needs_[other].disparity);
        }
        sum += highest.value_or(0);
        terms += highest ? 1 : 0;
    }
    if (next_ < kFramesHeld + kFramesAhead) {
        ++next_;
    } else {
        needs_.pop_front();
    }
    return terms > 0 ? sum / terms : 0;
}

}  // namespace ff3d
