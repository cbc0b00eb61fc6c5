#include "filters/depth/guided/temporal_filter.h"

#include "core/motion/tracker.h"
#include "core/statistics.h"

namespace ff3d {
namespace {

constexpr int kGrid = 40;

template <class Visit>
void for_grid(Size size, const Visit& visit) {
    for (int row = 0; row < kGrid; ++row) {
        for (int column = 0; column < kGrid; ++column)
            visit((2 * column + 1) * size.width / (2 * kGrid), (2 * row + 1) * size.height / (2 * kGrid));
    }
}

std::array<const uint8_t*, 3> three_rows(const Plane<uint8_t>& plane, int y) {
    return {plane.clamped_row(y - 1), plane.row(y), plane.clamped_row(y + 1)};
}

// Several times the change that noise brings to a sum of 3x3 samples. The limit keeps a pan from passing as
// noise.
int motion_threshold(const Plane<uint8_t>& now, const Plane<uint8_t>& before) {
    std::vector<double> changes;
    for_grid(now.size(), [&](int x, int y) {
        int change = 0;
        for (int index = 0; index < 9; ++index) {
            change += now.clamped_row(y + index / 3 - 1)[x + index % 3 - 1] -
                      before.clamped_row(y + index / 3 - 1)[x + index % 3 - 1];
        }
        changes.push_back(std::abs(change));
    });
    return std::clamp(round_to_int(6 * quantile(changes, 0.5)), 9 * 2, 9 * 14);
}

}  // namespace

void TemporalFilter::follow(const MotionField& motion, Executor& executor) {
    const auto move = [&](auto& buffer, auto& spare) {
        move_plane(buffer.plane(), motion, spare.reshape(buffer.plane().size()), executor);
        std::swap(buffer, spare);
    };
    move(luma_, moved_bytes_);
    move(ages_, moved_bytes_);
    for (Frame& frame : past_) move(frame.codes, moved_codes_);
}

void TemporalFilter::watch_motion(const Plane<uint8_t>& luma, Executor& executor) {
    const Plane<uint8_t> before = luma_.reshape(luma.size());
    const Plane<uint8_t> ages = ages_.reshape(luma.size());
    if (past_.empty()) {
        fill_plane(ages, uint8_t{0});
    } else {
        const int threshold = motion_threshold(luma, before);
        executor.for_bands(luma.height, [&](int begin, int end) {
            for (int y = begin; y < end; ++y) {
                update_ages(three_rows(luma, y), three_rows(before, y), threshold, luma.width, ages.row(y));
                // What moves in from the side has no past.
                std::fill_n(ages.row(y) - kMargin, kMargin, 0);
                std::fill_n(ages.row(y) + luma.width, kMargin, 0);
            }
        });
    }
    const Rect with_margins{-kMargin, 0, luma.width + 2 * kMargin, luma.height};
    copy_plane(luma.crop(with_margins), before.crop(with_margins));
}

// With `rescale` the result has the mean scale and offset of all the frames.
std::vector<TimedRow> TemporalFilter::translations(bool rescale) const {
    const Frame& now = past_.front();
    std::vector<Line> to_now;
    Line mean{0, 0};
    for (const Frame& frame : past_) {
        const double step = now.range.step();
        const Line by_range =
            step > 0 ? Line{frame.range.step() / step, (frame.range.min - now.range.min) / step} : Line{};
        Line from_now;
        if (rescale && &frame != &now) {
            std::vector<std::array<double, 2>> pairs;
            for_grid(now.codes.plane().size(), [&](int x, int y) {
                pairs.push_back({1.0 * now.codes.plane().at(x, y), by_range(frame.codes.plane().at(x, y))});
            });
            from_now = match_scale(pairs);
        }
        to_now.push_back(from_now.inverse().after(by_range));
        mean = {mean.scale + from_now.scale / static_cast<double>(past_.size()),
                mean.offset + from_now.offset / static_cast<double>(past_.size())};
    }
    std::vector<TimedRow> rows;
    for (const Line& line : to_now)
        rows.push_back({nullptr, static_cast<float>(mean.after(line).scale),
                        static_cast<float>(mean.after(line).offset)});
    return rows;
}

void TemporalFilter::run(const DepthPlane& map, const DisparityRange& range, const Guide& guide,
                         const TemporalSettings& steadying, Executor& executor) {
    if (steadying.past_frames == 0) return;
    if (!past_.empty() && past_.front().codes.plane().size() != map.size()) forget();
    Frame now;
    if (static_cast<int>(past_.size()) > steadying.past_frames) {
        now = std::move(past_.back());
        past_.pop_back();
    }
    if (steadying.motion != nullptr && !past_.empty()) follow(*steadying.motion, executor);
    watch_motion(guide[0], executor);
    now.range = range;
    const Rect with_margins{-kMargin, 0, map.width + 2 * kMargin, map.height};
    copy_plane(map.crop(with_margins), now.codes.reshape(map.size()).crop(with_margins));
    past_.push_front(std::move(now));

    const std::vector<TimedRow> translated = translations(steadying.rescale);
    executor.for_bands(map.height, [&](int begin, int end) {
        std::vector<TimedRow> rows = translated;
        for (int y = begin; y < end; ++y) {
            for (size_t age = 0; age < rows.size(); ++age) rows[age].codes = past_[age].codes.plane().row(y);
            steady_row(rows, ages_.plane().row(y), static_cast<float>(steadying.tolerance), map.width,
                       map.row(y));
            extend_row(map.row(y), map.width);
        }
    });
}

}  // namespace ff3d
