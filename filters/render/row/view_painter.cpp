#include "filters/render/row/view_painter.h"

#include "filters/render/holes/row_fill.h"
#include "filters/render/row/colour_kernels.h"

#include "filters/render/row/warp.h"

namespace ff3d {
namespace {

// What one source hides behind the other's surface counts less, but still counts: so a view close to a
// stored one is close to that view, whatever the other's depth says.
Blending blending_of(const PaintJob& job) {
    constexpr double kHiddenWeight = 1.0 / 8;
    const auto share = [&](double first, double second) {
        const double weighted = second * job.second_share;
        return static_cast<int16_t>(
            std::lround(kWholeShare * weighted / (first * (1 - job.second_share) + weighted)));
    };
    return {static_cast<uint16_t>(job.tolerance), share(1, 1), share(kHiddenWeight, 1),
            share(1, kHiddenWeight)};
}

// Where the sources show a target row, and how they blend.
class RowGeometry {
public:
    RowGeometry(const PaintJob& job, int width)
        : job_(job),
          blending_(blending_of(job)),
          width_(width),
          prepared_(job.source_width),
          cracked_(width),
          warped_{Row<uint16_t>(width), Row<uint16_t>(width)},
          shares_(width) {
        // Half a pixel more would land each code on its nearest column. A quarter off that leaves less of an
        // object's widened rim on the side where it covers good background, and more beside its hole.
        for (const PaintSource& source : job.sources) {
            projections_.emplace_back(
                Projection{source.projection.per_code,
                           source.projection.offset + (source.projection.per_code > 0 ? 0.25 : 0.625)});
        }
    }

    // Both write the depth that results to `codes`, holes included.
    void warp(int y, Runs& runs, uint16_t* codes) {
        for (int index = 0; index < sources(); ++index) {
            warp_depth_row(depth_row(index, job_.top + y), job_.source_width, projections_[index], runs,
                           cracked_.data(), width_);
            close_cracks(cracked_.data(), width_, warped(index));
        }
        blend(codes);
    }
    void halve(const RowGeometry& full, uint16_t* codes) {
        for (int index = 0; index < sources(); ++index) halve_row(full.warped(index), width_, warped(index));
        blend(codes);
    }

    int sources() const { return static_cast<int>(job_.sources.size()); }
    int width() const { return width_; }
    uint16_t* warped(int source) const { return warped_[source].data(); }
    const int16_t* shares() const { return shares_.data(); }

private:
    const uint16_t* depth_row(int index, int y) {
        const PaintSource& source = job_.sources[index];
        if (source.recipe == nullptr) return source.depth.row(y);
        std::optional<PreparedRows>& rows = preparing_[index];
        if (!rows) rows.emplace(*source.recipe);
        rows->prepare(y, prepared_.data());
        return prepared_.data();
    }
    void blend(uint16_t* codes) const {
        if (sources() == 1) {
            std::copy_n(warped(0), width_, codes);
        } else {
            blend_depth_rows(warped(0), warped(1), blending_, width_, shares_.data(), codes);
        }
    }

    const PaintJob& job_;
    Blending blending_;
    std::vector<FixedProjection> projections_;
    int width_;
    std::array<std::optional<PreparedRows>, 2> preparing_;
    Row<uint16_t> prepared_;
    Row<uint16_t> cracked_;
    std::array<Row<uint16_t>, 2> warped_;
    Row<int16_t> shares_;
};

int widest(const PaintJob& job, int target_width) { return std::max(job.source_width, target_width); }

// Paints the planes of one resolution, full or that of subsampled chroma, row by row. A row is finished
// once those around it are painted, because its holes are smoothed across them.
class GridPainter {
public:
    GridPainter(const PaintJob& job, const Picture& target, int shift_x)
        : job_(job),
          target_(target),
          shift_y_(shift_x * target.format.chroma_shift_y),
          size_(target.format.plane_size(shift_x, target.size)),
          geometry_(job, size_.width),
          runs_(widest(job, size_.width)),
          source_row_(job.source_width),
          scratch_(size_.width),
          codes_(size_.width, kRingRows) {
        for (const PaintSource& source : job.sources)
            projections_.emplace_back(source.projection.subsampled(shift_x));
        for (int plane = 0; plane < target.format.planes(); ++plane) {
            if (target.format.shift_x(plane) == shift_x) planes_.push_back({plane, {size_.width, kRingRows}});
        }
    }

    // `y` is a row of the picture, which this grid may not have.
    bool has_row(int y) const { return y % (1 << shift_y_) == 0; }
    const uint16_t* codes(int y) const { return codes_.row(y >> shift_y_); }

    std::span<const Hole> holes(int y) const { return holes_[(y >> shift_y_) % kRingRows]; }

    void paint(int y, const GridPainter* full) {
        const int row = y >> shift_y_;
        uint16_t* codes = codes_.row(row);
        if (full == nullptr) {
            geometry_.warp(y, runs_, codes);
        } else {
            geometry_.halve(full->geometry_, codes);
        }
        for (int source = 0; source < geometry_.sources(); ++source) fetch(source, row);
        std::vector<Hole>& holes = holes_[row % kRingRows];
        close_depth_holes(codes, size_.width, job_.tolerance, runs_.starts.data(), holes);
        codes[-1] = codes[0];
        codes[size_.width] = codes[size_.width - 1];
        for (const PlaneRows& plane : planes_) fill_holes(holes, codes, size_.width, plane.levels.row(row));
    }

    void finish(int y) const {
        const int row = y >> shift_y_;
        const std::vector<Hole>& holes = holes_[row % kRingRows];
        for (const PlaneRows& plane : planes_) {
            soften_outlines(plane.levels.row(row), codes_.row(row), size_.width, job_.outline,
                            scratch_.data());
            if (!holes.empty()) {
                SmoothingWindow window{.reach = kSmoothingRows >> shift_y_};
                for (int offset = -window.reach; offset <= window.reach; ++offset) {
                    const int other = std::clamp(row + offset, 0, size_.height - 1);
                    window.rows[kSmoothingRows + offset] = {plane.levels.row(other), codes_.row(other)};
                }

                smooth_holes(holes, window, scratch_.data());
            }
            store_levels(scratch_.data(), target_.plane(plane.index), row);
        }
    }

private:
    static constexpr int kRingRows = 2 * kSmoothingRows + 1;
    struct PlaneRows {
        int index;
        RowRing<int16_t> levels;
    };

    void fetch(int source, int row) {
        const FixedProjection& projection = projections_[source];
        find_runs(geometry_.warped(source), size_.width, projection, runs_);
        for (const PlaneRows& plane : planes_) {
            const SamplePlane samples = job_.sources[source].texture.plane(plane.index);
            const Columns columns = visible_columns(projection, samples.width, size_.width);
            load_levels(samples.crop({columns.begin, (job_.top >> shift_y_) + row, columns.count(), 1}), 0,
                        source_row_);
            fetch_levels(source_row_, columns.begin, runs_,
                         source == 0 ? plane.levels.row(row) : scratch_.data());
            if (source > 0)
                mix_levels(scratch_.data(), geometry_.shares(), size_.width, plane.levels.row(row));
        }
    }

    const PaintJob& job_;
    const Picture& target_;
    int shift_y_;
    Size size_;
    RowGeometry geometry_;
    std::vector<FixedProjection> projections_;
    Runs runs_;
    SourceRow source_row_;
    Row<int16_t> scratch_;
    RowRing<uint16_t> codes_;
    std::array<std::vector<Hole>, kRingRows> holes_;
    std::vector<PlaneRows> planes_;
};

}  // namespace

void paint_view(const PaintJob& job, const Picture& target, const DepthPlane& depth, Executor& executor) {
    executor.for_sweeps(target.size.height, [&](Sweep& sweep) {
        GridPainter full(job, target, 0);
        std::optional<GridPainter> chroma;
        if (target.format.subsampled()) chroma.emplace(job, target, 1);
        const auto paint = [&](int y) {
            if (y < 0 || y >= target.size.height) return;
            full.paint(y, nullptr);
            if (chroma && chroma->has_row(y)) chroma->paint(y, &full);
        };
        bool warm = false;
        while (const std::optional<int> y = sweep.next()) {
            for (int ahead = warm ? kSmoothingRows : -kSmoothingRows; ahead <= kSmoothingRows; ++ahead)
                paint(*y + ahead * sweep.step());
            warm = true;
            full.finish(*y);
            if (job.gaps != nullptr) job.gaps->set_row(*y, full.holes(*y), full.codes(*y), target.size.width);
            if (chroma && chroma->has_row(*y)) chroma->finish(*y);
            if (!depth.empty()) std::copy_n(full.codes(*y), depth.width, depth.row(*y));
        }
    });
}

void project_depth(const PaintJob& job, const DepthPlane& target, Executor& executor) {
    executor.for_bands(target.height, [&](int begin, int end) {
        RowGeometry geometry(job, target.width);
        Runs runs(widest(job, target.width));
        std::vector<Hole> holes;
        for (int y = begin; y < end; ++y) {
            geometry.warp(y, runs, target.row(y));
            close_depth_holes(target.row(y), target.width, job.tolerance, runs.starts.data(), holes);
        }
    });
}

}  // namespace ff3d
