#include "filters/render/holes/camera_motion.h"

#include "core/least_squares.h"
#include "core/statistics.h"

namespace ff3d {

CameraMotion::Point::Point(const Vector3& point, Size picture) : place(point) {
    const double u = 2 * point.x / picture.width - 1, v = 2 * point.y / picture.height - 1,
                 near = point.z / kMaxCode;
    terms = {1, u, v, near, near * u, near * v, u * u, u * v, v * v};
}

CameraMotion::CameraMotion(Size picture, std::span<const Track> tracks, int rounds) : size_(picture) {
    // In pixels, and in codes: misses of this size are not held against a track.
    constexpr double kLeastMiss = 0.1, kLeastDepthMiss = 100;
    std::vector<double> misses(tracks.size()), depth_misses(tracks.size());
    for (int round = 0; round < rounds; ++round) {
        const auto typical = [](std::vector<double> values) { return quantile(values, 0.4); };
        const double scale = std::max(typical(misses), kLeastMiss),
                     depth_scale = std::max(typical(depth_misses), kLeastDepthMiss);
        std::array fits{LeastSquares(kTerms), LeastSquares(kTerms), LeastSquares(kTerms)};
        const auto trust = [](double miss) { return 1 / ((1 + miss * miss / 4) * (1 + miss * miss / 4)); };
        for (size_t index = 0; index < tracks.size(); ++index) {
            const Track& track = tracks[index];
            const auto values = Point(track.from, size_).terms;
            const double weight = track.weight * trust(misses[index] / scale);
            fits[0].add(values, track.to.x - track.from.x, weight);
            fits[1].add(values, track.to.y - track.from.y, weight);
            fits[2].add(values, track.to.z - track.from.z, weight * trust(depth_misses[index] / depth_scale));
        }
        const std::array solved{fits[0].solve().coefficients, fits[1].solve().coefficients,
                                fits[2].solve().coefficients};
        for (int term = 0; term < kTerms; ++term)
            coefficients_[term] = {solved[0][term], solved[1][term], solved[2][term]};
        for (size_t index = 0; index < tracks.size() && round + 1 < rounds; ++index) {
            const Vector3 miss = (*this)(tracks[index].from) - tracks[index].to;
            misses[index] = std::sqrt(miss.x * miss.x + miss.y * miss.y);
            depth_misses[index] = std::abs(miss.z);
        }
    }
}

}  // namespace ff3d
