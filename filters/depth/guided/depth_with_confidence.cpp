#include "filters/depth/guided/depth_with_confidence.h"

#include "filters/depth/guided/steady_kernels.h"
#include "filters/depth/guided/vote.h"

namespace ff3d {

void DepthWithConfidence::reshape(Size size) {
    codes_.reshape(size);
    doubts_.reshape(size);
}

void DepthWithConfidence::extend(int y) const {
    extend_row(codes().row(y), codes().width);
    extend_row(doubts().row(y), codes().width);
}

void DepthWithConfidence::replace_rows(Executor& executor,
                                       const std::function<void(int, uint16_t*)>& compute) {
    const DepthPlane next = next_.reshape(size());
    executor.for_bands(next.height, [&](int begin, int end) {
        for (int y = begin; y < end; ++y) {
            compute(y, next.row(y));
            extend_row(next.row(y), next.width);
        }
    });
    std::swap(codes_, next_);
}

void DepthWithConfidence::vote(const Guide& guide, const VotePass& pass, Executor& executor) {
    replace_rows(executor, [&](int y, uint16_t* row) {
        std::array<MedianSample, kMaxVoters> voters;
        for (int index = 0; index < kMaxVoters; ++index) {
            const int across = index % 5 - 2;
            const int down = index / 5 - 2;
            const int other = y + down * pass.stride;
            const int x = across * pass.stride;
            voters[index] = {codes().clamped_row(other) + x, doubts().clamped_row(other) + x,
                             guide.rows(other, x), across * across + down * down};
        }
        vote_row({voters, guide.rows(y), pass.colour_penalty, pass.tolerance, codes().row(y), doubts().row(y),
                  pass.overrule, pass.quantile},
                 size().width, row);
    });
}

void DepthWithConfidence::smooth(int tolerance, int stride, Executor& executor) {
    constexpr std::array<std::array<int, 2>, 8> kDirections{
        {{1, 0}, {0, 1}, {1, 1}, {-1, 1}, {2, 0}, {0, 2}, {2, 2}, {-2, 2}}};
    replace_rows(executor, [&](int y, uint16_t* row) {
        std::array<OppositeRows, kDirections.size()> pairs{};
        std::transform(kDirections.begin(), kDirections.end(), pairs.begin(),
                       [&](std::array<int, 2> direction) {
                           const int across = direction[0] * stride;
                           const int down = direction[1] * stride;
                           return OppositeRows{codes().clamped_row(y + down) + across,
                                               codes().clamped_row(y - down) - across};
                       });
        smooth_surface_row(codes().row(y), pairs, tolerance, size().width, row);
    });
}

}  // namespace ff3d
