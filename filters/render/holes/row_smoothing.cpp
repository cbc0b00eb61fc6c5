#include <array>

#include "filters/render/holes/row_fill.h"
#include "filters/render/row/colour_kernels.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "filters/render/holes/row_smoothing.cpp"
#include <hwy/foreach_target.h>

#include "core/simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace ff3d::HWY_NAMESPACE {

// A row that is foreground counts as a copy of the pixel itself, so the divisor is known beforehand.
void smooth_holes(std::span<const Hole> holes, const SmoothingWindow& window, int16_t* result) {
    const Shorts d;
    const Words words;
    // 1 / (4 * pairs + 1), in 1/32768.
    HWY_ALIGN static constexpr std::array<int16_t, 8> kReciprocals{
        0, 32768 / 5, 32768 / 9, 32768 / 13, 32768 / 17, 32768 / 21, 32768 / 25, 0};
    for (const Hole& hole : holes) {
        const auto max_code = hn::Set(words, hole.max_code);
        const int most_pairs = std::min(window.reach, hole.end - hole.begin + 1) / 2;
        for (int x = hole.begin; x < hole.end; x += lanes(d)) {
            const auto lane = hn::Iota(d, 0);
            auto inside = hn::Set(d, static_cast<int16_t>(2 * most_pairs));
            if (hole.from_left)
                inside = hn::Min(inside, hn::Add(lane, hn::Set(d, static_cast<int16_t>(x - hole.begin + 2))));
            if (hole.from_right)
                inside = hn::Min(inside, hn::Sub(hn::Set(d, static_cast<int16_t>(hole.end - x + 1)), lane));
            const auto pairs = hn::IfThenElseZero(hn::FirstN(d, std::min(hole.end - x, lanes(d))),
                                                  hn::ShiftRight<1>(inside));
            const auto centre = hn::ShiftRight<kSmoothingBits>(hn::LoadU(d, window[0].levels + x));
            const auto difference = [&](int row) HWY_ATTR {
                const auto in_front =
                    hn::RebindMask(d, hn::Gt(hn::LoadU(words, window[row].codes + x), max_code));
                return hn::IfThenZeroElse(
                    in_front,
                    hn::Sub(hn::ShiftRight<kSmoothingBits>(hn::LoadU(d, window[row].levels + x)), centre));
            };
            auto sum = hn::Zero(d);
            for (int pair = 1; pair <= most_pairs; ++pair) {
                const auto four = hn::Add(hn::Add(difference(1 - 2 * pair), difference(-2 * pair)),
                                          hn::Add(difference(2 * pair - 1), difference(2 * pair)));
                sum = hn::Add(
                    sum, hn::IfThenZeroElse(hn::Lt(pairs, hn::Set(d, static_cast<int16_t>(pair))), four));
            }
            const auto bytes = hn::Add(hn::Mul(pairs, hn::Set(d, 0x0202)), hn::Set(d, 0x0100));
            const auto mean =
                hn::MulFixedPoint15(sum, hn::TableLookupBytes(hn::LoadDup128(d, kReciprocals.data()), bytes));
            const auto half_way = hn::ShiftLeft<kSmoothingBits - 1>(mean);
            hn::StoreU(hn::SaturatedAdd(hn::SaturatedAdd(hn::LoadU(d, result + x), half_way), half_way), d,
                       result + x);
        }
    }
}

}  // namespace ff3d::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace ff3d {

HWY_EXPORT(smooth_holes);

void smooth_holes(std::span<const Hole> holes, const SmoothingWindow& window, int16_t* result) {
    HWY_DYNAMIC_DISPATCH(smooth_holes)(holes, window, result);
}

void reference::smooth_holes(std::span<const Hole> holes, const SmoothingWindow& window, int16_t* result) {
    for (const Hole& hole : holes) {
        for (int x = hole.begin; x < hole.end; ++x) {
            int reach = std::min(window.reach, hole.end - hole.begin);
            if (hole.from_left) reach = std::min(reach, x - hole.begin + 1);
            if (hole.from_right) reach = std::min(reach, hole.end - x);
            reach = round_up(reach, 2);
            int sum = 0;
            for (int row = -reach; row <= reach; ++row) {
                if (window[row].codes[x] <= hole.max_code)
                    sum +=
                        (window[row].levels[x] >> kSmoothingBits) - (window[0].levels[x] >> kSmoothingBits);
            }
            const int level = result[x] + weigh(sum, 32768 / (2 * reach + 1)) * (1 << kSmoothingBits);
            result[x] = static_cast<int16_t>(std::clamp(level, INT16_MIN, INT16_MAX));
        }
    }
}

}  // namespace ff3d
#endif
