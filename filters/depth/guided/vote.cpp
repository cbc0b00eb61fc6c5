#include "filters/depth/guided/vote.h"

#include "core/geometry.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "filters/depth/guided/vote.cpp"
#include <hwy/foreach_target.h>

#include "core/simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace ff3d::HWY_NAMESPACE {

// The votes and weights of one vector of pixels.
class Tally {
public:
    using Vector = hn::Vec<Floats>;

    HWY_INLINE void collect_votes(const Ballot& ballot, int x, Vector& low, Vector& high) {
        count_ = 0;
        low = hn::Set(kD, 1e30F);
        high = hn::Neg(low);
        for (const Voter& voter : ballot.voters) {
            auto vote = load_floats(kD, voter.codes + x);
            if (voter.slopes != nullptr)
                vote = hn::Add(vote, hn::Mul(load_floats(kD, voter.slopes + x), hn::Set(kD, voter.distance)));
            hn::Store(vote, kD, votes_[count_++].data());
            low = hn::Min(low, vote);
            high = hn::Max(high, vote);
        }
    }

    HWY_INLINE Vector weigh_voters(const Ballot& ballot, int x) {
        const Ints d;
        const auto luma = load_ints(d, ballot.colour[0] + x), blue = load_ints(d, ballot.colour[1] + x),
                   red = load_ints(d, ballot.colour[2] + x);
        auto total = hn::Zero(kD);
        for (int index = 0; index < count_; ++index) {
            const Voter& voter = ballot.voters[index];
            const auto apart = [&](int plane, auto own) HWY_ATTR {
                return hn::Abs(hn::Sub(load_ints(d, voter.colour[plane] + x), own));
            };
            const auto distance =
                hn::Add(apart(0, luma), hn::ShiftLeft<1>(hn::Add(apart(1, blue), apart(2, red))));
            const auto penalty =
                hn::Add(hn::ShiftRight<4>(hn::Mul(distance, hn::Set(d, ballot.colour_penalty))),
                        hn::Add(load_ints(d, voter.doubts + x), hn::Set(d, voter.penalty)));
            const auto weight = hn::BitCast(
                kD,
                hn::Sub(hn::Set(d, 127 << 23), hn::ShiftLeft<20>(hn::Min(penalty, hn::Set(d, kMaxPenalty)))));
            hn::Store(weight, kD, weights_[index].data());
            total = hn::Add(total, weight);
        }
        return total;
    }

    HWY_INLINE void narrow_to_median(Vector enough, Vector& low, Vector& high) const {
        for (int round = 0; round < kMedianRounds; ++round) {
            const auto middle = hn::Mul(hn::Add(low, high), hn::Set(kD, 0.5F));
            auto below = hn::Zero(kD);
            for (int index = 0; index < count_; ++index)
                below = hn::Add(below, hn::IfThenElseZero(hn::Le(vote(index), middle), weight(index)));
            const auto is_lower = hn::Ge(below, enough);
            high = hn::IfThenElse(is_lower, middle, high);
            low = hn::IfThenElse(is_lower, low, middle);
        }
    }

    HWY_INLINE Vector mean_between(Vector low, Vector high) const {
        auto sum = hn::Zero(kD), agreeing = hn::Zero(kD);
        for (int index = 0; index < count_; ++index) {
            const auto counted = hn::IfThenElseZero(
                hn::And(hn::Ge(vote(index), low), hn::Le(vote(index), high)), weight(index));
            sum = hn::Add(sum, hn::Mul(counted, vote(index)));
            agreeing = hn::Add(agreeing, counted);
        }
        return hn::Div(sum, agreeing);
    }

private:
    static constexpr Floats kD{};
    HWY_INLINE Vector vote(int index) const { return hn::Load(kD, votes_[index].data()); }
    HWY_INLINE Vector weight(int index) const { return hn::Load(kD, weights_[index].data()); }

    int count_ = 0;
    alignas(64) std::array<std::array<float, kMaxLanes>, kMaxVoters> votes_;
    alignas(64) std::array<std::array<float, kMaxLanes>, kMaxVoters> weights_;
};

// Most of a map is settled, so each step first asks whether the rest is needed.
void vote_row(const Ballot& ballot, int width, uint16_t* to) {
    const Floats d;
    const auto tolerance = hn::Set(d, ballot.tolerance);
    const bool has_own = ballot.own_codes != nullptr;
    Tally tally;
    for (int x = 0; x < width; x += lanes(d)) {
        const auto own = has_own ? load_floats(d, ballot.own_codes + x) : hn::Zero(d);
        const auto sure =
            has_own ? hn::Eq(load_floats(d, ballot.own_doubts + x), hn::Zero(d)) : hn::FirstN(d, 0);
        auto result = own;
        if (ballot.overrule || !hn::AllTrue(d, sure)) {
            auto low = own, high = own;
            tally.collect_votes(ballot, x, low, high);
            const auto unanimous = hn::Le(hn::Sub(high, low), tolerance);
            if (!hn::AllTrue(d, hn::And(sure, unanimous))) {
                const auto total = tally.weigh_voters(ballot, x);
                if (!hn::AllTrue(d, unanimous))
                    tally.narrow_to_median(hn::Mul(total, hn::Set(d, ballot.quantile)), low, high);
                low = hn::Sub(low, tolerance);
                high = hn::Add(high, tolerance);
                const auto stands =
                    ballot.overrule
                        ? hn::And(sure, hn::Or(unanimous, hn::And(hn::Ge(own, low), hn::Le(own, high))))
                        : sure;
                result = hn::IfThenElse(stands, own, tally.mean_between(low, high));
            }
        }
        store_ints(d, round_clamped(d, result, kMaxCode), to + x);
    }
}

}  // namespace ff3d::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace ff3d {

HWY_EXPORT(vote_row);

void vote_row(const Ballot& ballot, int width, uint16_t* to) {
    HWY_DYNAMIC_DISPATCH(vote_row)(ballot, width, to);
}

}  // namespace ff3d
#endif
