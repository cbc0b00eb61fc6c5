#include "filters/display/lenticular/weave.h"

#include <numbers>
#include <numeric>

#include "core/row_cache.h"
#include "core/rows.h"
#include "filters/display/lenticular/weave_kernels.h"

namespace ff3d {
namespace {

constexpr std::array kPlaneOfChannel{2, 0, 1};

uint32_t fixed_phase(double phase) {
    return static_cast<uint32_t>(std::llround((phase - std::floor(phase)) * 0x1p32));
}

double source_place(int index, int from, int to) {
    return std::clamp((index + 0.5) * from / to - 0.5, 0.0, from - 1.0);
}

// Calls weave(row, y, channel, sums) for each channel of each row, with the sources of `row` filled in.
// Only `used` views are converted to RGB.
template <class Weave>
void for_panel_rows(const Scene& scene, const std::vector<int>& used, const Picture& panel,
                    Executor& executor, const Weave& weave) {
    const SceneInfo& info = scene.info;
    const int width = panel.size.width;
    const Row<int32_t> columns(width);
    const Row<float> across(width);
    for (int x = 0; x < width; ++x) {
        const double place = source_place(x, info.size.width, width);
        columns[x] = static_cast<int>(place);
        across[x] = static_cast<float>(place - columns[x]);
    }
    const ColourTransform to_codes =
        ColourTransform{{{{kMaxCode, 0, 0}, {0, kMaxCode, 0}, {0, 0, kMaxCode}}}}.after(
            samples_to_rgb(info.format));
    const int stride = round_up(info.size.width + 1, kAlignment / 2);
    const int channel_stride = stride * info.view_count();
    executor.for_sweeps(panel.size.height, [&](Sweep& sweep) {
        RowCache<uint16_t> rows({3 * channel_stride, info.size.height}, 2);
        const Row<uint16_t> blue(info.size.width), red(info.size.width);
        const Row<float> sums(width);
        const auto convert = [&](int y, uint16_t* all) {
            for (const int view : used) {
                uint16_t* first = all + ptrdiff_t{view} * stride;
                const std::array to{first, first + channel_stride, first + ptrdiff_t{2} * channel_stride};
                transform_row(scene.textures[view], y, to_codes, {blue.data(), red.data()}, to);
                for (uint16_t* row : to) row[info.size.width] = row[info.size.width - 1];
            }
        };
        while (const std::optional<int> y = sweep.next()) {
            const double place = source_place(*y, info.size.height, panel.size.height);
            const auto above = static_cast<int>(place);
            WeaveRow row{rows.get(above, convert),
                         rows.get(above + 1, convert),
                         static_cast<float>(place - above),
                         stride,
                         info.view_count(),
                         columns.data(),
                         across.data()};
            row.gain = static_cast<float>(panel.format.max_value()) / kMaxCode;
            for (int channel = 0; channel < 3;
                 ++channel, row.upper += channel_stride, row.lower += channel_stride) {
                std::fill_n(sums.data(), width, 0.0F);
                weave(row, *y, channel, sums.data());
                store_row(sums.data(), panel.plane(kPlaneOfChannel[channel]), *y);
            }
        }
    });
}

}  // namespace

void weave_views(const Scene& scene, const LensSheet& sheet, bool blend, const Picture& panel,
                 Executor& executor) {
    // A phase that lies on the border of two views, as simple pitches give, stays in the later one despite
    // rounding.
    constexpr double kNudge = 0x1p-18;
    const int views = scene.info.view_count();
    const double span = std::max(sheet.averages ? sheet.footprint * views : 0, blend ? 1.0 : 0.0);
    std::vector<int> all(views);
    std::iota(all.begin(), all.end(), 0);
    for_panel_rows(scene, all, panel, executor, [&](WeaveRow row, int y, int channel, float* sums) {
        const double lead = span == 0 ? kNudge : -span / 2 / views;
        row.phases = {fixed_phase(sheet.phase(0, y, channel) + lead),
                      fixed_phase(sheet.phase(1, y, channel) - sheet.per_column + lead)};
        row.phase_step = fixed_phase(sheet.per_column);
        row.span = static_cast<float>(span);
        weave_row(row, panel.size.width, sums);
    });
}

void simulate_eye(const Scene& scene, const LensSheet& sheet, double position, double crosstalk,
                  const Picture& seen, Executor& executor) {
    const int views = scene.info.view_count();
    const double sigma = std::hypot(crosstalk, sheet.footprint * views / std::sqrt(12));
    const auto below = [&](double distance) {
        return std::erfc(-distance / (sigma * std::numbers::sqrt2)) / 2;
    };
    std::vector<int> used;
    std::vector<double> weights;
    for (int view = 0; view < views; ++view) {
        const double distance = std::remainder(view - position, views);
        const double weight = below(distance + 0.5) - below(distance - 0.5);
        if (weight < 1e-4) continue;
        used.push_back(view);
        weights.push_back(weight);
    }
    const double total = std::accumulate(weights.begin(), weights.end(), 0.0);
    for_panel_rows(scene, used, seen, executor,
                   [&](const WeaveRow& sources, int /*y*/, int /*channel*/, float* sums) {
                       for (size_t index = 0; index < used.size(); ++index) {
                           WeaveRow row = sources;
                           row.phases.fill(fixed_phase((used[index] + 0.5) / views));
                           row.gain *= static_cast<float>(weights[index] / total);
                           weave_row(row, seen.size.width, sums);
                       }
                   });
}

void draw_test_pattern(const LensSheet& sheet, Rect area, const Picture& panel) {
    for (int channel = 0; channel < 3; ++channel) {
        const SamplePlane plane = panel.plane(kPlaneOfChannel[channel]);
        for (int y = area.y; y < area.y + area.height; ++y) {
            for (int x = area.x; x < area.x + area.width; ++x) {
                const double phase = sheet.phase(x, y, channel);
                plane.set(x, y, (phase - std::floor(phase) < 0.5) == (channel == 0) ? plane.max_value() : 0);
            }
        }
    }
}

}  // namespace ff3d
