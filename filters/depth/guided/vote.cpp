#include "filters/depth/guided/vote.h"

#include "core/geometry.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "filters/depth/guided/vote.cpp"
#include <hwy/foreach_target.h>

#include "core/simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace ff3d::HWY_NAMESPACE {

// The votes and weights of one vector of pixels. Codes are centred on 0, because signed lanes compare faster.
class WeightedMedian {
public:
    using Vector = hn::Vec<Shorts>;

    static HWY_INLINE Vector centred(const uint16_t* codes) {
        return hn::BitCast(kD, hn::Xor(hn::LoadU(Words(), codes), hn::Set(Words(), 0x8000)));
    }
    static HWY_INLINE Vector widened(const uint8_t* bytes) {
        return hn::BitCast(kD, load_words(Words(), bytes));
    }

    HWY_INLINE void collect_votes(const MedianWindow& window, int x, Vector& low, Vector& high) {
        count_ = 0;
        low = hn::Set(kD, INT16_MAX);
        high = hn::Set(kD, INT16_MIN);
        for (const MedianSample& voter : window.voters) {
            auto vote = centred(voter.codes + x);
            if (voter.slopes != nullptr) {
                static_assert(kMaxDistance == 1 << 2);
                vote = hn::SaturatedAdd(vote,
                                        hn::MulFixedPoint15(hn::ShiftLeft<2>(hn::LoadU(kD, voter.slopes + x)),
                                                            hn::Set(kD, voter.fixed_distance())));
            }
            hn::Store(vote, kD, votes_[count_++].data());
            low = hn::Min(low, vote);
            high = hn::Max(high, vote);
        }
    }

    HWY_INLINE Vector weigh_voters(const MedianWindow& window, int x) {
        const auto luma = widened(window.colour[0] + x), blue = widened(window.colour[1] + x),
                   red = widened(window.colour[2] + x);
        const auto colour_penalty = hn::Set(kD, static_cast<int16_t>(window.colour_penalty));
        auto least = hn::Set(kD, INT16_MAX);
        for (int index = 0; index < count_; ++index) {
            const MedianSample& voter = window.voters[index];
            const auto apart = [&](int plane, auto own) HWY_ATTR {
                return hn::Abs(hn::Sub(widened(voter.colour[plane] + x), own));
            };
            const auto distance =
                hn::Add(apart(0, luma), hn::ShiftLeft<1>(hn::Add(apart(1, blue), apart(2, red))));
            const auto penalty =
                hn::Add(hn::ShiftRight<4>(hn::Mul(distance, colour_penalty)),
                        hn::Add(widened(voter.doubts + x), hn::Set(kD, static_cast<int16_t>(voter.penalty))));
            hn::Store(penalty, kD, weights_[index].data());
            least = hn::Min(least, penalty);
        }
        const hn::Repartition<uint8_t, Shorts> bytes;
        // An index with its top bit set gives 0, which clears the upper byte.
        const auto look_up = [&](const std::array<uint8_t, 16>& table, Vector index) HWY_ATTR {
            return hn::TableLookupBytesOr0(hn::LoadDup128(bytes, table.data()),
                                           hn::Or(index, hn::Set(kD, INT16_MIN)));
        };
        auto total = hn::Zero(kD);
        for (int index = 0; index < count_; ++index) {
            const auto penalty = hn::Min(hn::Sub(weight(index), least), hn::Set(kD, kMaxPenalty));
            const auto result = hn::ShiftRight<kWeightShift>(
                hn::Mul(look_up(kWeightOfEighths, hn::And(penalty, hn::Set(kD, 7))),
                        look_up(kWeightOfHalvings, hn::ShiftRight<3>(penalty))));
            hn::Store(result, kD, weights_[index].data());
            total = hn::Add(total, result);
        }
        return total;
    }

    // Afterwards the votes above `high` weigh at most `rest`, and those from `low` on more.
    HWY_INLINE void narrow_to_median(Vector rest, Vector& low, Vector& high) const {
        for (int round = 0; round < kMedianRounds; ++round) {
            const auto middle = hn::Add(hn::And(low, high), hn::ShiftRight<1>(hn::Xor(low, high)));
            auto above = hn::Zero(kD);
            for (int index = 0; index < count_; ++index)
                above = hn::Add(above, hn::IfThenElseZero(hn::Gt(vote(index), middle), weight(index)));
            const auto is_higher = hn::Gt(above, rest);
            high = hn::IfThenElse(is_higher, high, middle);
            low = hn::IfThenElse(is_higher, middle, low);
        }
    }

    HWY_INLINE Vector mean_between(Vector low, Vector high) const {
        const Ints ints;
        const Floats floats;
        auto lower = hn::Zero(ints), upper = hn::Zero(ints);
        auto agreeing = hn::Zero(kD);
        for (int index = 0; index < count_; ++index) {
            const auto counted = hn::IfThenElseZero(
                hn::Eq(hn::Min(hn::Max(vote(index), low), high), vote(index)), weight(index));
            const auto low_bits = hn::Mul(counted, vote(index)),
                       high_bits = hn::MulHigh(counted, vote(index));
            lower = hn::Add(lower, hn::BitCast(ints, hn::InterleaveLower(kD, low_bits, high_bits)));
            upper = hn::Add(upper, hn::BitCast(ints, hn::InterleaveUpper(kD, low_bits, high_bits)));
            agreeing = hn::Add(agreeing, counted);
        }
        const auto divide = [&](auto sums, Vector counts) HWY_ATTR {
            return hn::BitCast(kD, hn::NearestInt(hn::Div(hn::ConvertTo(floats, sums),
                                                          hn::ConvertTo(floats, hn::BitCast(ints, counts)))));
        };
        // Interleaving keeps within blocks of 16 bytes, and so does this, which undoes it.
        alignas(16) static constexpr std::array<uint8_t, 16> kLowHalves{0, 1, 4, 5, 8, 9, 12, 13};
        const hn::Repartition<uint8_t, Shorts> bytes;
        const hn::Repartition<uint64_t, Shorts> halves;
        const auto pack = [&](Vector means) HWY_ATTR {
            return hn::BitCast(halves, hn::TableLookupBytes(means, hn::LoadDup128(bytes, kLowHalves.data())));
        };
        return hn::BitCast(
            kD,
            hn::InterleaveLower(halves, pack(divide(lower, hn::InterleaveLower(kD, agreeing, hn::Zero(kD)))),
                                pack(divide(upper, hn::InterleaveUpper(kD, agreeing, hn::Zero(kD))))));
    }

private:
    static constexpr Shorts kD{};
    HWY_INLINE Vector vote(int index) const { return hn::Load(kD, votes_[index].data()); }
    HWY_INLINE Vector weight(int index) const { return hn::Load(kD, weights_[index].data()); }

    int count_ = 0;
    alignas(64) std::array<std::array<int16_t, size_t{2} * kMaxLanes>, kMaxVoters> votes_;
    alignas(64) std::array<std::array<int16_t, size_t{2} * kMaxLanes>, kMaxVoters> weights_;
};

// Most of a map is settled, so each step first asks whether the rest is needed.
void vote_row(const MedianWindow& window, int width, uint16_t* to) {
    const Shorts d;
    const auto tolerance = hn::Set(d, static_cast<int16_t>(std::min(window.tolerance, INT16_MAX)));
    const bool has_own = window.own_codes != nullptr;
    WeightedMedian median;
    for (int x = 0; x < width; x += lanes(d)) {
        const auto own = has_own ? WeightedMedian::centred(window.own_codes + x) : hn::Zero(d);
        const auto sure =
            has_own ? hn::Eq(WeightedMedian::widened(window.own_doubts + x), hn::Zero(d)) : hn::FirstN(d, 0);
        auto result = own;
        if (window.overrule || !hn::AllTrue(d, sure)) {
            auto low = own, high = own;
            median.collect_votes(window, x, low, high);
            const auto unanimous = hn::Not(hn::Gt(high, hn::SaturatedAdd(low, tolerance)));
            if (!hn::AllTrue(d, hn::And(sure, unanimous))) {
                const auto total = median.weigh_voters(window, x);
                if (!hn::AllTrue(d, unanimous))
                    median.narrow_to_median(
                        hn::Sub(total, hn::MulFixedPoint15(total, hn::Set(d, window.fixed_quantile()))), low,
                        high);
                low = hn::SaturatedSub(low, tolerance);
                high = hn::SaturatedAdd(high, tolerance);
                const auto stands =
                    window.overrule
                        ? hn::And(sure, hn::Or(unanimous, hn::Eq(hn::Min(hn::Max(own, low), high), own)))
                        : sure;
                if (!hn::AllTrue(d, stands))
                    result = hn::IfThenElse(stands, own, median.mean_between(low, high));
            }
        }
        hn::StoreU(hn::Xor(hn::BitCast(Words(), result), hn::Set(Words(), 0x8000)), Words(), to + x);
    }
}

}  // namespace ff3d::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace ff3d {

HWY_EXPORT(vote_row);

void vote_row(const MedianWindow& window, int width, uint16_t* to) {
    HWY_DYNAMIC_DISPATCH(vote_row)(window, width, to);
}

}  // namespace ff3d
#endif
