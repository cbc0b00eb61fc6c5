#include "formats/mvd/prediction.h"

#include <bit>
#include <vector>

#include "core/depth_fill.h"
#include "formats/mvd/prediction_kernels.h"
#include "formats/mvd/track_samples.h"

namespace ff3d::mvd {
namespace {

constexpr uint16_t kEmpty = 0;

// How far a code moves on the way to a view, in quarter pixels. Only its two ends come from floating point,
// in single correctly rounded steps.
struct Shift {
    int64_t at_far = 0;
    int64_t at_near = 0;

    Shift(const SceneInfo& info, int view) {
        const double move = info.views[view].position - info.views[info.base].position;
        const auto quarters = [&](double disparity) {
            return std::llround(std::clamp(kQuarters * disparity * move, -1e6, 1e6));
        };
        at_far = quarters(info.range.min);
        at_near = quarters(info.range.max);
    }
    int operator()(uint16_t code) const {
        return static_cast<int>(at_far + (((at_near - at_far) * code + 32768) >> 16));
    }
    // The codes that span so many pixels of movement.
    uint16_t codes_in(int pixels) const {
        return std::min<int64_t>((int64_t{kQuarters} * pixels << 16) / (std::abs(at_near - at_far) + 1),
                                 kMaxCode);
    }
};

// A row of the half-size depth, moved to a viewpoint at the full width.
class WarpedRow {
public:
    explicit WarpedRow(int width) : width_(width), starts_(width), codes_(width), ends_(width) {}

    // Goes `step` of `steps`, a power of 2, of the way. Afterwards the holes are listed, and have the depth
    // of their background.
    void warp(const uint16_t* source, Shift shift, int step = 1, int steps = 1) {
        uint16_t* __restrict starts = starts_.data();
        uint16_t* __restrict codes = codes_.data();
        const int width = width_, halvings = std::countr_zero(static_cast<unsigned>(steps));
        std::fill(starts - 3, starts + width + 3, kEmpty);
        for (int x = 0; x < width; x += 2) {
            const uint16_t code = std::max<uint16_t>(source[x / 2], 1);
            const int whole = shift(code) * step;
            const int quarters = (whole + (whole >> 31 & (steps - 1))) >> halvings;
            uint16_t& start = starts[std::clamp(x - ((quarters + 2) >> 2), -3, width + 1)];
            start = std::max(start, code);
        }
        // Each sample covers two columns, and cracks of one close.
        for (int x = 0; x < width; ++x) {
            const uint16_t here = std::max(starts[x - 1], starts[x]);
            codes[x] = std::max(here, std::min(starts[x - 2], starts[x + 1]));
        }
        holes_.clear();
        for (int index = 0, count = find_stretches(codes, width, kEmpty, ends_.data()); index < count;
             index += 2) {
            const int begin = ends_[index];
            const int end = ends_[index + 1];
            const bool from_left = begin > 0 && (end == width || codes[begin - 1] < codes[end]);
            holes_.push_back({begin, end, from_left,
                              from_left     ? codes[begin - 1]
                              : end < width ? codes[end]
                                            : uint16_t{1}});
            std::fill(codes + begin, codes + end, holes_.back().code);
        }
    }

    struct Hole {
        int begin, end;
        bool from_left;
        uint16_t code;
    };
    const std::vector<Hole>& holes() const { return holes_; }
    const uint16_t* codes() const { return codes_.data(); }

private:
    int width_;
    Row<uint16_t> starts_, codes_;
    Row<int32_t> ends_;
    std::vector<Hole> holes_;
};

// Runs of equal codes, at the full width and at half of it.
void list_runs(const uint16_t* codes, int width, Shift shift, int32_t* starts,
               std::array<std::vector<ShiftRun>, 2>& runs) {
    int count = 1;
    starts[0] = 0;
    for (int x = 1; x < width; ++x) {
        starts[count] = x;
        count += codes[x] != codes[x - 1] ? 1 : 0;
    }
    starts[count] = width;
    for (std::vector<ShiftRun>& list : runs) list.resize(count);
    for (int index = 0; index < count; ++index) {
        const ShiftRun run = runs[0][index] = {starts[index], starts[index + 1], shift(codes[starts[index]])};
        runs[1][index] = {ceil_shift(run.begin, 1), ceil_shift(run.end, 1), (run.shift + 1) >> 1};
    }
}

// Predicts one plane, row by row.
class PlanePredictor {
public:
    PlanePredictor(const SamplePlane& base, int shift_x)
        : base_(base), shift_x_(shift_x), source_(base.width), target_(base.width), above_(base.width) {}

    // A hole continues its background, mixed with the row above where that is no nearer, so that it has no
    // streaks.
    uint16_t* row(int y, std::span<const ShiftRun> runs, const WarpedRow& warped, const uint16_t* codes_above,
                  uint16_t tolerance) const {
        uint16_t* target = target_.data();
        const uint16_t* above = above_.data();
        base_.visit([&](auto plane) { std::copy_n(plane.row(y), plane.width, source_.data()); });
        extend_row(source_.data(), base_.width);
        shift_runs(source_.data(), base_.width, runs, base_.max_value(), target);
        for (const WarpedRow::Hole& hole : warped.holes()) {
            const int begin = ceil_shift(hole.begin, shift_x_);
            const int end = ceil_shift(hole.end, shift_x_);
            const int background = target[std::clamp(hole.from_left ? begin - 1 : end, 0, base_.width - 1)];
            const int limit = y > 0 ? hole.code + tolerance : -1;
            const int shift_x = shift_x_;

            for (int x = begin; x < end; ++x)
                target[x] =
                    codes_above[x << shift_x] <= limit ? (3 * above[x] + background + 2) >> 2 : background;
        }
        std::copy_n(target, base_.width, above_.data());
        return target;
    }

private:
    SamplePlane base_;
    int shift_x_;
    Row<uint16_t> source_, target_, above_;
};

}  // namespace

void Predictor::prepare(const SceneInfo& info, const Picture& base, const SamplePlane& depth) {
    info_ = &info;
    base_ = base;
    const DepthPlane decoded = decoded_.reshape(half_size(info.size));
    const DepthPlane snapped = snapped_.reshape(decoded.size());
    samples_to_depth(depth, decoded);
    for (int y = 0; y < decoded.height; ++y) extend_row(decoded.row(y), decoded.width);
    const uint16_t threshold =
        std::min(Shift(info, 0).codes_in(4), Shift(info, info.view_count() - 1).codes_in(4));
    for (int y = 0; y < decoded.height; ++y) {
        snap_depth_row({decoded.clamped_row(y - 1), decoded.row(y), decoded.clamped_row(y + 1)},
                       decoded.width, threshold, snapped.row(y));
    }
}

void Predictor::predict(int view, const DepthPlane& depth, const RowSink& sink) const {
    const PictureFormat& format = base_.format;
    const Size size = info_->size;
    const Shift shift(*info_, view);
    const uint16_t tolerance = shift.codes_in(2);
    WarpedRow warped(size.width);
    const Row<uint16_t> codes_above(size.width);
    const Row<int32_t> starts(size.width);
    std::array<std::vector<ShiftRun>, 2> runs;
    std::vector<PlanePredictor> planes;
    for (int plane = 0; plane < format.planes(); ++plane)
        planes.emplace_back(base_.plane(plane), format.shift_x(plane));

    for (int y = 0; y < size.height; ++y) {
        if (y % 2 == 0) {
            warped.warp(snapped_.plane().row(y / 2), shift);
            list_runs(warped.codes(), size.width, shift, starts.data(), runs);
            for (ptrdiff_t x = 0; x < depth.width; ++x) depth.row(y / 2)[x] = warped.codes()[2 * x];
        }
        for (int plane = 0; plane < format.planes(); ++plane) {
            const int row = y >> format.shift_y(plane);
            if (row << format.shift_y(plane) != y) continue;
            sink(plane, row,
                 planes[plane].row(row, runs[format.shift_x(plane)], warped, codes_above.data(), tolerance));
        }
        if (y % 2 == 0) std::copy_n(warped.codes(), size.width, codes_above.data());
    }
}

void Predictor::project_depth(int view, const DepthPlane& depth) const {
    const Shift shift(*info_, view);
    WarpedRow warped(info_->size.width);
    for (int y = 0; y < depth.height; ++y) {
        warped.warp(snapped_.plane().row(y), shift);
        for (ptrdiff_t x = 0; x < depth.width; ++x) depth.row(y)[x] = warped.codes()[2 * x];
    }
}

// The test viewpoints are shared between the two sides of the base view. Their holes go on to `view` at the
// depth of their background.
void Predictor::find_holes(int view, PlaneBuffer<uint8_t>& blocks) const {
    constexpr int kRim = 2;
    const Size size = info_->size;
    const Plane<uint8_t> marks =
        blocks.reshape({ceil_div(size.width, kHoleBlock), ceil_div(size.height, kHoleBlock)});
    fill_plane(marks, uint8_t{0});
    const Shift shift(*info_, view);
    const int steps =
        info_->base > 0 && info_->base < info_->view_count() - 1 ? kTestViewpoints / 2 : kTestViewpoints;
    WarpedRow warped(size.width);
    // Successive rows take turns at the viewpoints short of the view itself, since a block has four of them.
    for (int y = 0; y < snapped_.plane().height; ++y) {
        for (int step = 1; step <= steps; ++step) {
            if (step != steps && step % 4 != y % 4) continue;
            warped.warp(snapped_.plane().row(y), shift, step, steps);
            for (const WarpedRow::Hole& hole : warped.holes()) {
                const int rest = (shift(hole.code) - shift(hole.code) * step / steps + 2) >> 2;
                const int begin = std::max(hole.begin - rest - kRim, 0);
                const int end = std::min(hole.end - rest + kRim, size.width);
                if (hole.end - hole.begin < 2 || begin >= end) continue;
                uint8_t* row = marks.row(2 * y / kHoleBlock);
                std::fill(row + begin / kHoleBlock, row + ceil_div(end, kHoleBlock), uint8_t{1});
            }
        }
    }
}

}  // namespace ff3d::mvd
