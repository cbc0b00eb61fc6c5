#include "filters/depth/mono/key_frames.h"

#include <numeric>

namespace ff3d {

double unexplained_share(const MotionField& motion) {
    // Below the first error a patch differs by noise, and above the second it shows something else.
    constexpr int kNoise = 2 * kPatchBytes, kMismatch = 12 * kPatchBytes;
    int64_t sum = 0;
    for (const MotionField::Cell& cell : motion.cells())
        sum += std::clamp<int>(cell.error, kNoise, kMismatch) - kNoise;
    return static_cast<double>(sum) / static_cast<double>(motion.cells().size()) / (kMismatch - kNoise);
}

std::vector<int> choose_key_frames(std::span<const double> changes, bool anchor, bool adaptive) {
    constexpr double kChangePerKeyFrame = 0.3;
    constexpr int kLeastMeanGap = 4;
    const int frames = static_cast<int>(changes.size());
    const int most = std::max((frames - 1) / kLeastMeanGap, anchor ? 1 : 0);
    if (most <= 0) return {};
    const double total = std::accumulate(changes.begin(), changes.end(), 0.0);
    const int count =
        adaptive ? std::clamp(static_cast<int>(std::ceil(total / kChangePerKeyFrame)), 1, most) : 1;
    std::vector<int> keys;
    double sum = 0;
    for (int frame = 0; frame + 1 < frames && std::ssize(keys) + 1 < count; ++frame) {
        sum += changes[frame];
        if (sum + changes[frame + 1] / 2 >= total * static_cast<double>(keys.size() + 1) / count)
            keys.push_back(frame);
    }
    keys.push_back(frames - 1);
    return keys;
}

}  // namespace ff3d
