#include <cstdlib>

#include "core/rows.h"
#include "filters/depth/guided/vote.h"

namespace ff3d::reference {

void vote_row(const Ballot& ballot, int width, uint16_t* to) {
    const size_t count = ballot.voters.size();
    for (int x = 0; x < width; ++x) {
        std::array<float, kMaxVoters> votes{}, weights{};
        float total = 0;
        for (size_t index = 0; index < count; ++index) {
            const Voter& voter = ballot.voters[index];
            votes[index] =
                static_cast<float>(voter.codes[x]) +
                (voter.slopes != nullptr ? static_cast<float>(voter.slopes[x]) * voter.distance : 0);
            const auto apart = [&](int plane) {
                return std::abs(voter.colour[plane][x] - ballot.colour[plane][x]);
            };
            const int penalty = ((apart(0) + 2 * (apart(1) + apart(2))) * ballot.colour_penalty >> 4) +
                                voter.penalty + voter.doubts[x];
            total += weights[index] = weight_of_penalty(std::min(penalty, kMaxPenalty));
        }
        float low = *std::min_element(votes.begin(), votes.begin() + count);
        float high = *std::max_element(votes.begin(), votes.begin() + count);
        const bool unanimous = high - low <= ballot.tolerance;
        for (int round = 0; round < kMedianRounds; ++round) {
            const float middle = (low + high) * 0.5F;
            float below = 0;
            for (size_t index = 0; index < count; ++index)
                below += votes[index] <= middle ? weights[index] : 0;
            (below >= total * ballot.quantile ? high : low) = middle;
        }
        low -= ballot.tolerance;
        high += ballot.tolerance;
        float sum = 0;
        float agreeing = 0;
        for (size_t index = 0; index < count; ++index) {
            const float weight = votes[index] >= low && votes[index] <= high ? weights[index] : 0;
            sum += weight * votes[index];
            agreeing += weight;
        }
        to[x] = round_clamped(sum / agreeing, kMaxCode);
        if (ballot.own_codes == nullptr || ballot.own_doubts[x] != 0) continue;
        const auto own = static_cast<float>(ballot.own_codes[x]);
        if (!ballot.overrule || unanimous || (own >= low && own <= high)) to[x] = ballot.own_codes[x];
    }
}

}  // namespace ff3d::reference
