#include "filters/depth/fuse/fuse_kernels.h"

#include <cstdlib>

#include "core/rows.h"
#include "filters/render/row/warp.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "filters/depth/fuse/fuse_kernels.cpp"
#include <hwy/foreach_target.h>

#include "core/simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace ff3d::HWY_NAMESPACE {

void fuse_row(std::span<const FusionInput> maps, int tolerance, int width, uint16_t* to) {
    const Floats floats;
    const Ints d;
    const std::span<const FusionInput> candidates = tolerance >= kMaxCode ? maps.first(1) : maps;
    for (int x = 0; x < width; x += lanes(d)) {
        auto best_sum = hn::Zero(d), best_weight = hn::Zero(d);
        for (const FusionInput& candidate : candidates) {
            const auto centre = load_ints(d, candidate.filled + x);
            auto sum = hn::Zero(d), total = hn::Zero(d);
            for (const FusionInput& map : maps) {
                const auto code = load_ints(d, map.filled + x);
                auto weight = hn::IfThenElse(hn::Eq(load_ints(d, map.seen + x), hn::Zero(d)),
                                             hn::Set(d, map.guess_weight), hn::Set(d, map.weight));
                weight =
                    hn::IfThenZeroElse(hn::Gt(hn::Abs(hn::Sub(code, centre)), hn::Set(d, tolerance)), weight);
                sum = hn::Add(sum, hn::Mul(weight, code));
                total = hn::Add(total, weight);
            }
            const auto wins = hn::Or(hn::Gt(total, best_weight),
                                     hn::And(hn::Eq(total, best_weight), hn::Gt(sum, best_sum)));
            best_sum = hn::IfThenElse(wins, sum, best_sum);
            best_weight = hn::Max(total, best_weight);
        }
        store_ints(d,
                   round_clamped(floats,
                                 hn::Div(hn::ConvertTo(floats, best_sum), hn::ConvertTo(floats, best_weight)),
                                 kMaxCode),
                   to + x);
    }
}

}  // namespace ff3d::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace ff3d {

HWY_EXPORT(fuse_row);

void fuse_row(std::span<const FusionInput> maps, int tolerance, int width, uint16_t* to) {
    HWY_DYNAMIC_DISPATCH(fuse_row)(maps, tolerance, width, to);
}

void reference::fuse_row(std::span<const FusionInput> maps, int tolerance, int width, uint16_t* to) {
    for (int x = 0; x < width; ++x) {
        std::pair<int, int> best;
        for (const FusionInput& candidate : maps) {
            int sum = 0;
            int total = 0;
            for (const FusionInput& map : maps) {
                if (std::abs(map.filled[x] - candidate.filled[x]) > tolerance) continue;
                const int weight = map.seen[x] == kHole ? map.guess_weight : map.weight;
                sum += weight * map.filled[x];
                total += weight;
            }
            best = std::max(best, {total, sum});
        }
        to[x] = round_clamped(static_cast<float>(best.second) / static_cast<float>(best.first), kMaxCode);
    }
}

}  // namespace ff3d
#endif
