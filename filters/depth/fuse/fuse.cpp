#include "filters/depth/fuse/fuse.h"

#include "core/resample.h"
#include "core/rows.h"
#include "filters/depth/fuse/fuse_kernels.h"
#include "filters/render/holes/row_fill.h"
#include "filters/render/row/warp.h"

namespace ff3d {
namespace {

// Rows are independent, so one thread takes a row through all of the steps.
class RowFuser {
public:
    RowFuser(const Scene& scene, FuseMethod method, std::span<const std::optional<Resampler>> resamplers)
        : scene_(scene),
          width_(scene.info.size.width),
          runs_(width_),
          cracked_(width_),
          fused_(width_),
          projected_(width_) {
        const SceneInfo& info = scene.info;
        // What moves by less than this over one step of the row is one surface.
        const double step =
            info.view_count() > 1
                ? (info.views.back().position - info.views.front().position) / (info.view_count() - 1)
                : 1;
        surface_ = info.range.codes_in(std::max(1.5, width_ / 640.0) / step);
        tolerance_ = method == FuseMethod::kMean ? kMaxCode : surface_;
        maps_.reserve(info.views.size());
        map_of_view_.resize(info.views.size());
        for (int view = 0; view < info.view_count(); ++view) {
            if (!info.views[view].has_depth()) continue;
            Map& map = maps_.emplace_back(
                Map{view, {}, Row<uint16_t>(width_), Row<uint16_t>(width_), Row<uint16_t>(width_)});
            if (resamplers[view]) map.reader.emplace(*resamplers[view], as_samples(scene.depths[view]));
            map_of_view_[view] = &map;
            const bool is_base = view == info.base;
            // In a robust vote the base view's map only breaks a tie, and so does a guess in a hole.
            const int weight = method == FuseMethod::kMean ? (is_base ? 2 : 1) : (is_base ? 17 : 16);
            inputs_.push_back(
                {map.seen.data(), map.filled.data(), weight, method == FuseMethod::kMean ? weight : 2});
        }
    }

    void fuse(int y, uint16_t* to) {
        for (const Map& map : maps_) {
            load(map, y);
            project(map.own.data(), map.view, scene_.info.base, map.seen.data());
            std::copy_n(map.seen.data(), width_, map.filled.data());
            fill(map.filled.data());
        }
        fuse_row(inputs_, tolerance_, width_, fused_.data());
        std::copy_n(fused_.data(), width_, to);
    }

    // The fused row as `view` sees it, and the view's own depth for what the base view cannot see.
    void share(int view, uint16_t* to) {
        uint16_t* projected = projected_.data();
        project(fused_.data(), scene_.info.base, view, projected);
        if (const Map* map = map_of_view_[view]) {
            const FixedProjection to_base = projection(view, scene_.info.base);
            for (int x = 0; x < width_; ++x) {
                const int own = map->own[x];
                if (projected[x] != kHole && own <= projected[x] + surface_) continue;
                const int in_base = x - (to_base.shift(own) >> kShiftBits);
                if (projected[x] == kHole || in_base < 0 || in_base >= width_ ||
                    fused_[in_base] > own + surface_)
                    projected[x] = own;
            }
        }
        fill(projected);
        std::copy_n(projected, width_, to);
    }

private:
    struct Map {
        int view;
        std::optional<Resampler::Reader> reader;
        Row<uint16_t> own, seen, filled;
    };

    // Unknown samples become holes.
    void load(const Map& map, int y) const {
        const uint16_t* codes = map.reader ? map.own.data() : scene_.depths[map.view].row(y);
        if (map.reader) store_row(map.reader->row(y), as_samples({map.own.data(), 0, width_, 1}), 0);
        const std::optional<uint16_t> unknown = scene_.info.views[map.view].unknown;
        std::transform(codes, codes + width_, map.own.data(),
                       [has = unknown.has_value(), value = unknown.value_or(0)](uint16_t code) {
                           return has && code == value ? kHole : std::max<uint16_t>(code, kHole + 1);
                       });
    }

    FixedProjection projection(int from, int to) const {
        const SceneInfo& info = scene_.info;
        const double move = info.views[to].position - info.views[from].position;
        return FixedProjection({info.range.step() * move, info.range.min * move + 0.5});
    }

    void project(const uint16_t* codes, int from, int to, uint16_t* result) {
        if (from == to) {
            std::copy_n(codes, width_, result);
            return;
        }
        warp_depth_row(codes, width_, projection(from, to), runs_, cracked_.data(), width_);
        close_cracks(cracked_.data(), width_, result);
    }

    void fill(uint16_t* codes) { close_depth_holes(codes, width_, 0, runs_.starts.data(), holes_); }

    const Scene& scene_;
    int width_;
    int surface_ = 0;
    int tolerance_ = 0;
    std::vector<Map> maps_;
    std::vector<const Map*> map_of_view_;
    std::vector<FusionInput> inputs_;
    Runs runs_;
    Row<uint16_t> cracked_, fused_, projected_;
    std::vector<Hole> holes_;
};

}  // namespace

SceneInfo describe_fused(const SceneInfo& info, bool keep) {
    require_row(info);
    require_depth(info);
    SceneInfo result = info;
    for (int view = 0; view < info.view_count(); ++view)
        result.views[view] = {info.views[view].position, keep || view == info.base ? info.size : Size{}};
    return result;
}

void fuse_depth(const Scene& scene, FuseMethod method, const DepthPlane& fused,
                std::span<const DepthPlane> others, Executor& executor) {
    const SceneInfo& info = scene.info;
    std::vector<std::optional<Resampler>> resamplers(info.views.size());
    for (int view = 0; view < info.view_count(); ++view) {
        const Size size = info.views[view].depth_size;
        if (!size.empty() && size != info.size)
            resamplers[view].emplace(size, info.size, Interpolation::kNearest);
    }
    executor.for_bands(fused.height, [&](int begin, int end) {
        RowFuser fuser(scene, method, resamplers);
        for (int y = begin; y < end; ++y) {
            fuser.fuse(y, fused.row(y));
            for (int view = 0; view < static_cast<int>(others.size()); ++view) {
                if (view != info.base && !others[view].empty()) fuser.share(view, others[view].row(y));
            }
        }
    });
}

}  // namespace ff3d
