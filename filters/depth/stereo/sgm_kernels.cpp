#include "filters/depth/stereo/sgm_kernels.h"

#include <hwy/cache_control.h>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "filters/depth/stereo/sgm_kernels.cpp"
#include <hwy/foreach_target.h>

#include "core/simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace ff3d::HWY_NAMESPACE {

using Bytes = hn::CappedTag<uint8_t, kDisparityBlock>;
using BytePairs = hn::Repartition<uint16_t, Bytes>;

void census_row(const uint16_t* const* rows, int width, const std::array<uint8_t*, kCensusBytes>& bytes) {
    const Words d;
    for (int x = 0; x < width; x += lanes(d)) {
        const auto centre = hn::LoadU(d, rows[0] + x);
        for (int byte = 0; byte < kCensusBytes; ++byte) {
            auto bits = hn::Zero(d);
            const auto append = [&](const uint16_t* neighbours) HWY_ATTR {
                bits = hn::Sub(hn::Add(bits, bits),
                               hn::VecFromMask(d, hn::Gt(hn::LoadU(d, neighbours), centre)));
            };
            for (int index = 4 * byte; index < 4 * byte + 4; ++index) {
                const auto [across, down] = kCensusOffsets[index];
                append(rows[down] + x + across);
                append(rows[-down] + x - across);
            }
            store_words(d, bits, bytes[byte] + x);
        }
    }
}

constexpr int kHintReach = 2 * kDisparityBlock;
constexpr auto kHintCosts = [] {
    std::array<uint8_t, size_t{2} * kHintReach + kDisparityBlock> costs{};
    for (size_t index = 0; index < costs.size(); ++index)
        costs[index] = hint_cost(static_cast<int>(index) - kHintReach);
    return costs;
}();

void cost_row(const CostRow& given, CostLimits limits, uint8_t* costs) {
    const CostRow row = given;
    const Bytes d;
    const auto first_lanes = [&](int count)
                                 HWY_ATTR { return hn::FirstN(d, std::clamp(count, 0, lanes(d))); };
    for (int x = 0; x < row.width; ++x) {
        const Hint hint = row.hints[x];
        for (int block = hint.begin(), end = hint.end(row.used); block < end; block += lanes(d)) {
            const int start = row.first - x + block;
            const int readable = std::clamp(start, -lanes(d), row.width);
            const auto apart = [&](int feature) HWY_ATTR {
                const auto own = hn::Set(d, row.own[feature][x]);
                const auto other = hn::LoadU(d, row.mirrored[feature] + readable);
                return hn::Sub(hn::Max(own, other), hn::Min(own, other));
            };
            const auto colour =
                hn::SaturatedAdd(hn::AverageRound(apart(kCensusBytes), hn::Zero(d)),
                                 hn::SaturatedAdd(apart(kCensusBytes + 1), apart(kCensusBytes + 2)));
            auto cost = hn::Add(hn::Min(colour, hn::Set(d, limits.colour)),
                                hn::Min(apart(kCensusBytes + 3), hn::Set(d, limits.gradient)));
            HWY_UNROLL(4)
            for (int byte = 0; byte < kCensusBytes; ++byte) {
                cost =
                    hn::Add(cost, hn::PopulationCount(hn::Xor(hn::Set(d, row.own[byte][x]),
                                                              hn::LoadU(d, row.mirrored[byte] + readable))));
            }
            if (start < 0 || start + lanes(d) > row.width) {
                cost = hn::IfThenElse(hn::AndNot(first_lanes(-start), first_lanes(row.width - start)), cost,
                                      hn::Set(d, limits.outside));
            }
            cost = hn::Add(
                cost,
                hn::Min(
                    hn::LoadU(
                        d, &kHintCosts[kHintReach + std::clamp(block - hint.index, -kHintReach, kHintReach)]),
                    hn::Set(d, hint.strength)));
            if (block + lanes(d) > row.used)
                cost = hn::IfThenElse(first_lanes(row.used - block), cost, hn::Set(d, kExcludedCost));
            hn::StoreU(cost, d, costs + ptrdiff_t{x} * row.disparities + block);
        }
    }
}

// The bytewise minimum of all groups of four bytes.
template <class D, class V>
HWY_INLINE uint32_t fold_quads(D d, V bytes) {
    if constexpr (hn::MaxLanes(D()) > 4) {
        const hn::Half<D> half;
        return fold_quads(half, hn::Min(hn::LowerHalf(half, bytes), hn::UpperHalf(half, bytes)));
    } else {
        return hn::GetLane(hn::BitCast(hn::Repartition<uint32_t, decltype(d)>(), bytes));
    }
}

// The least byte of each of four vectors. Interleaving them first lets them share the steps that follow.
HWY_INLINE uint32_t least_bytes(hn::Vec<Bytes> a, hn::Vec<Bytes> b, hn::Vec<Bytes> c, hn::Vec<Bytes> e) {
    const Bytes d;
    const BytePairs words;
    const auto ab = hn::BitCast(words, hn::Min(hn::InterleaveLower(d, a, b), hn::InterleaveUpper(d, a, b)));
    const auto ce = hn::BitCast(words, hn::Min(hn::InterleaveLower(d, c, e), hn::InterleaveUpper(d, c, e)));
    return fold_quads(d, hn::Min(hn::BitCast(d, hn::InterleaveLower(words, ab, ce)),
                                 hn::BitCast(d, hn::InterleaveUpper(words, ab, ce))));
}

// The four paths go side by side, which hides the wait of the one along the row for its last pixel.
void follow_paths(const PathStep& given, uint16_t* sums) {
    const PathStep step = given;
    const Bytes d;
    const BytePairs words;
    const hn::Half<Bytes> half;
    const auto step_penalty = hn::Set(d, step.step_penalty);
    const ptrdiff_t stride = step.after[0]->at(1) - step.after[0]->at(0);
    const std::array<const uint8_t*, 4> before{step.after[0]->at(-step.direction), step.before[0]->at(-1),
                                               step.before[1]->at(0), step.before[2]->at(1)};
    const std::array<uint8_t*, 4> after{step.after[0]->at(0), step.after[1]->at(0), step.after[2]->at(0),
                                        step.after[3]->at(0)};
    for (int count = 0; count < step.width; ++count) {
        const ptrdiff_t x = step.direction > 0 ? count : step.width - 1 - count;
        const ptrdiff_t at = x * step.disparities;
        const ptrdiff_t ahead =
            std::clamp<ptrdiff_t>(x + 12 * step.direction, 0, step.width - 1) * step.disparities;
        // NOLINTNEXTLINE(modernize-avoid-c-arrays): std::array drops a vector's attributes
        hn::Vec<Bytes> least[4], floor[4], jump[4], value[4];
        for (int path = 0; path < 4; ++path) {
            least[path] = hn::Set(d, 255);
            floor[path] = hn::Set(d, before[path][x * stride + PathRow::kLeast]);
            jump[path] = hn::Set(d, step.jump_penalties[path][x]);
        }
        const int begin = step.hints[x].begin(), end = step.hints[x].end(step.used);
        // No path goes through the rest.
        const auto close = [&](int block) HWY_ATTR {
            for (int path = 0; path < 4; ++path)
                hn::Store(hn::Set(d, 255), d, after[path] + x * stride + block);
        };
        for (int block = 0; block < begin; block += lanes(d)) close(block);
        for (int block = step.hints[x].end_block * kDisparityBlock; block < step.used; block += lanes(d))
            close(block);
        for (int block = begin; block < end; block += lanes(d)) {
            // The volume lies in main memory, and the hardware does not foresee a walk backwards.
            hwy::Prefetch(step.means + ahead + block);
            hwy::Prefetch(step.costs + ahead + block);
            const auto cost = hn::LoadU(d, step.costs + at + block);
            HWY_UNROLL(4)
            for (int path = 0; path < 4; ++path) {
                const uint8_t* from = before[path] + x * stride + block;
                const auto stepped =
                    hn::SaturatedAdd(hn::Min(hn::LoadU(d, from - 1), hn::LoadU(d, from + 1)), step_penalty);
                value[path] = hn::SaturatedAdd(
                    cost, hn::Min(hn::Sub(hn::Min(hn::Load(d, from), stepped), floor[path]), jump[path]));
                hn::Store(value[path], d, after[path] + x * stride + block);
                least[path] = hn::Min(least[path], value[path]);
            }
            const auto mean =
                hn::AverageRound(hn::AverageRound(value[0], value[1]), hn::AverageRound(value[2], value[3]));
            uint8_t* means = step.means + at + block;
            if (sums == nullptr) {
                hn::StoreU(mean, d, means);
                continue;
            }
            hn::StoreU(hn::Add(load_words(words, means), hn::PromoteTo(words, hn::LowerHalf(half, mean))),
                       words, sums + at + block);
            hn::StoreU(hn::Add(load_words(words, means + lanes(words)),
                               hn::PromoteTo(words, hn::UpperHalf(half, mean))),
                       words, sums + at + block + lanes(words));
        }
        const uint32_t four = least_bytes(least[0], least[1], least[2], least[3]);
        for (int path = 0; path < 4; ++path) after[path][x * stride + PathRow::kLeast] = four >> (8 * path);
    }
}

// Each lane keeps its two least sums. A lane's sums lie a vector apart, so at most one is beside the best.
void pick_row(const uint16_t* sums, const Hint* hints, int width, int disparities, int used, int uniqueness,
              uint16_t* picks) {
    const BytePairs d;
    const auto none = hn::Set(d, 0xFFFF);
    const auto step = hn::Set(d, static_cast<uint16_t>(lanes(d)));
    const auto limit = hn::Set(d, static_cast<uint16_t>(used));
    for (int x = 0; x < width; ++x, sums += disparities) {
        auto least = none, second = none, where = none;
        const int begin = hints[x].begin(), end = hints[x].end(used);
        auto index = hn::Add(hn::Iota(d, 0), hn::Set(d, static_cast<uint16_t>(begin)));
        for (int block = begin; block < end; block += lanes(d), index = hn::Add(index, step)) {
            const auto sum = hn::IfThenElse(hn::Lt(index, limit), hn::LoadU(d, sums + block), none);
            where = hn::IfThenElse(hn::Lt(sum, least), index, where);
            second = hn::Min(second, hn::Max(least, sum));
            least = hn::Min(least, sum);
        }
        const auto bests =
            hn::MinOfLanes(d, hn::IfThenElse(hn::Eq(least, hn::MinOfLanes(d, least)), where, none));
        const int best = hn::GetLane(bests);
        const auto rivals = hn::IfThenElse(
            hn::Gt(hn::Sub(hn::Max(where, bests), hn::Min(where, bests)), hn::Set(d, 2)), least, second);
        const auto too_close =
            hn::Lt(rivals, hn::Set(d, static_cast<uint16_t>(sums[best] + (sums[best] * uniqueness >> 8))));
        picks[x] = hn::AllFalse(d, too_close) ? subpixel_pick(sums, best, begin, end) : kNoMatch;
    }
}

}  // namespace ff3d::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace ff3d {

HWY_EXPORT(census_row);
HWY_EXPORT(cost_row);
HWY_EXPORT(follow_paths);
HWY_EXPORT(pick_row);

PathRow::PathRow(int width, int disparities) : stride_(disparities + kDisparityBlock) {
    std::fill_n(storage_.reserve((width + 2) * stride_ + kDisparityBlock),
                (width + 2) * stride_ + kDisparityBlock, 255);
}

void census_row(const uint16_t* const* rows, int width, const std::array<uint8_t*, kCensusBytes>& bytes) {
    HWY_DYNAMIC_DISPATCH(census_row)(rows, width, bytes);
}

void cost_row(const CostRow& row, CostLimits limits, uint8_t* costs) {
    HWY_DYNAMIC_DISPATCH(cost_row)(row, limits, costs);
}

void follow_paths(const PathStep& step, uint16_t* sums) { HWY_DYNAMIC_DISPATCH(follow_paths)(step, sums); }

void pick_row(const uint16_t* sums, const Hint* hints, int width, int disparities, int used, int uniqueness,
              uint16_t* picks) {
    HWY_DYNAMIC_DISPATCH(pick_row)(sums, hints, width, disparities, used, uniqueness, picks);
}

}  // namespace ff3d
#endif
