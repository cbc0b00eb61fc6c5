#include "filters/depth/import/calibration.h"

#include "core/error.h"
#include "core/rows.h"
#include "filters/render/general/camera_path.h"

namespace ff3d {
namespace {

// From the codes of one view's map to scale / distance along its camera's axis.
class DepthConversion {
public:
    DepthConversion(DisparityRange stored, const Camera& camera, double scale, bool world_depth, Size view,
                    Size map)
        : stored_(stored) {
        if (!world_depth) return;
        // A ray's rise in the world's Z is linear in the pixel.
        const auto rise = [&](double x, double y) {
            return (camera.point_at((x + 0.5) * view.width / map.width, (y + 0.5) * view.height / map.height,
                                    1) -
                    camera.centre)
                .z;
        };
        rise_ = {rise(1, 0) - rise(0, 0), rise(0, 1) - rise(0, 0), rise(0, 0)};
        height_ = camera.centre.z / scale;
    }

    double operator()(int x, int y, int code) const {
        const double inverse = stored_.disparity(code);
        return std::max(inverse * dot(rise_, {1.0 * x, 1.0 * y, 1}), 0.0) /
               std::max(1 - inverse * height_, 0.1);
    }
    bool is_plain() const { return rise_ == Vector3{0, 0, 1} && height_ == 0; }
    const DisparityRange& stored() const { return stored_; }

private:
    DisparityRange stored_;
    Vector3 rise_{0, 0, 1};
    double height_ = 0;
};

void recode(const DepthPlane& map, const DepthConversion& conversion, DisparityRange range,
            std::optional<uint16_t> unknown, Executor& executor) {
    const double gain = range.max > range.min ? 1 / range.step() : 0;
    const int avoided = unknown ? *unknown : -1;
    executor.for_bands(map.height, [&](int begin, int end) {
        for (int y = begin; y < end; ++y) {
            uint16_t* row = map.row(y);
            for (int x = 0; x < map.width; ++x) {
                const int code = round_clamped(
                    static_cast<float>((conversion(x, y, row[x]) - range.min) * gain), kMaxCode);
                row[x] = row[x] == avoided ? avoided : code == avoided ? code ^ 1 : code;
            }
        }
    });
}

}  // namespace

Calibration::Calibration(std::vector<RigCamera> cameras, std::vector<View> views, const DepthMeaning& meaning,
                         bool world_depth, const SceneInfo& info)
    : views_(std::move(views)),
      info_(info),
      from_distances_(meaning.kind == DepthKind::kLinear ||
                      (meaning.kind == DepthKind::kInverse && !meaning.dmin && !meaning.dmax)),
      world_depth_(world_depth && from_distances_) {
    require(meaning.focal == 0 && meaning.baseline == 0,
            "the cameras already give focal and baseline; leave those out");
    std::vector<size_t> numbers;
    for (int index = 0; index < info.view_count(); ++index) {
        View& view = views_[index];
        numbers.push_back(view.camera);
        if (meaning.znear > 0 || meaning.kind != DepthKind::kInverse) view.znear = view.zfar = 0;
        require(!info.views[index].has_depth() || !from_distances_ || meaning.kind == DepthKind::kLinear ||
                    meaning.znear > 0 || view.znear > 0,
                "the camera file does not say how far the depth reaches; add znear and zfar, or depth=linear "
                "for maps that hold distances");
    }
    rig::set_cameras(info_, std::move(cameras), numbers, {}, 1);
    require(from_distances_ || info_.rig.is_row || !info.has_depth(),
            "the cameras are no parallel row, so disparities do not say how far things are; give znear and "
            "zfar, or depth=linear");
}

DepthMeaning Calibration::meaning(DepthMeaning given) const {
    if (!from_distances_) return given;
    given.focal = info_.rig.scale;
    given.baseline = 1;
    // Any range will do where finish() gives each view its own.
    if (given.kind == DepthKind::kInverse && given.znear == 0) given.znear = info_.rig.scale;
    return given;
}

void Calibration::finish(Scene& scene, Executor& executor) const {
    SceneInfo& info = scene.info;
    const Rig& rig = info_.rig;
    info.focal = info_.focal;
    info.baseline = info_.baseline;
    if (!from_distances_ || !info.has_depth()) return;

    std::vector<std::pair<int, DepthConversion>> conversions;
    DisparityRange range{HUGE_VAL, 0};
    for (int index = 0; index < info.view_count(); ++index) {
        const View& view = views_[index];
        const Size map = info.views[index].depth_size;
        if (map.empty()) continue;
        const DisparityRange stored =
            view.znear > 0 ? DisparityRange{rig.scale / view.zfar, rig.scale / view.znear} : info.range;
        const DepthConversion conversion(stored, rig.cameras[view.camera].camera, rig.scale, world_depth_,
                                         info.size, map);
        conversions.emplace_back(index, conversion);
        for (int corner = 0; corner < 8; ++corner) {
            const double value = conversion((corner & 1) * (map.width - 1),
                                            (corner >> 1 & 1) * (map.height - 1), (corner >> 2) * kMaxCode);
            range = {std::min(range.min, value), std::max(range.max, value)};
        }
    }
    for (const auto& [view, conversion] : conversions) {
        const double difference =
            std::abs(conversion.stored().min - range.min) + std::abs(conversion.stored().max - range.max);
        if (!conversion.is_plain() || difference > range.step() / 4)
            recode(scene.depths[view], conversion, range, info.views[view].unknown, executor);
    }
    info.range = {range.min - rig.offset, range.max - rig.offset};
}

}  // namespace ff3d
