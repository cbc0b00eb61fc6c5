#include <cstdlib>

#include "core/geometry.h"
#include "filters/depth/guided/vote.h"

namespace ff3d::reference {

void vote_row(const MedianWindow& window, int width, uint16_t* to) {
    const auto weigh = [](int value, int fixed) { return (value * fixed + (1 << 14)) >> 15; };
    const size_t count = window.voters.size();
    const int tolerance = std::min(window.tolerance, INT16_MAX);
    for (int x = 0; x < width; ++x) {
        std::array<int, kMaxVoters> votes{}, penalties{}, weights{};
        for (size_t index = 0; index < count; ++index) {
            const MedianSample& voter = window.voters[index];
            votes[index] = std::clamp(
                voter.codes[x] + (voter.slopes != nullptr
                                      ? weigh(kMaxDistance * voter.slopes[x], voter.fixed_distance())
                                      : 0),
                0, kMaxCode);
            const auto apart = [&](int plane) {
                return std::abs(voter.colour[plane][x] - window.colour[plane][x]);
            };
            penalties[index] = ((apart(0) + 2 * (apart(1) + apart(2))) * window.colour_penalty >> 4) +
                               voter.penalty + voter.doubts[x];
        }
        const int least = *std::min_element(penalties.begin(), penalties.begin() + count);
        int total = 0;
        for (size_t index = 0; index < count; ++index) {
            const int penalty = std::min(penalties[index] - least, kMaxPenalty);
            total += weights[index] =
                kWeightOfEighths[penalty % 8] * kWeightOfHalvings[penalty / 8] >> kWeightShift;
        }
        int low = *std::min_element(votes.begin(), votes.begin() + count);
        int high = *std::max_element(votes.begin(), votes.begin() + count);
        const bool unanimous = high - low <= tolerance;
        for (int round = 0; round < kMedianRounds; ++round) {
            const int middle = (low + high) / 2;
            int below = 0;
            for (size_t index = 0; index < count; ++index)
                below += votes[index] <= middle ? weights[index] : 0;
            (below >= weigh(total, window.fixed_quantile()) ? high : low) = middle;
        }
        const auto agrees = [&](int code) { return code >= low - tolerance && code <= high + tolerance; };
        constexpr int kCentre = 0x8000;
        int sum = 0, agreeing = 0;
        for (size_t index = 0; index < count; ++index) {
            const int weight = agrees(votes[index]) ? weights[index] : 0;
            sum += weight * (votes[index] - kCentre);
            agreeing += weight;
        }
        to[x] = kCentre + std::lrint(static_cast<float>(sum) / static_cast<float>(agreeing));
        if (window.own_codes == nullptr || window.own_doubts[x] != 0) continue;
        if (!window.overrule || unanimous || agrees(window.own_codes[x])) to[x] = window.own_codes[x];
    }
}

}  // namespace ff3d::reference
