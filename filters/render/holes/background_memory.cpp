#include "filters/render/holes/background_memory.h"

#include <numeric>

#include "core/statistics.h"

namespace ff3d {
namespace {

using Track = CameraMotion::Track;
constexpr int kPatch = 8;

bool holds_patch(Size size, const Vector3& point) {
    return point.x >= kPatch && point.y >= kPatch && point.x < size.width - kPatch &&
           point.y < size.height - kPatch;
}

// From a grid over the present frame to the one before, to the nearest pixel of the small copy that was
// matched.
std::vector<Track> block_tracks(const MotionField& motion, const DepthPlane& now, const DepthPlane& before) {
    constexpr double kPoints = 500;
    constexpr int kLargestError = 16 * kPatchBytes;
    const int step = std::max(round_to_int(std::sqrt(static_cast<double>(now.size().area()) / kPoints)), 1);
    const double across = 1.0 * now.width / motion.picture().width,
                 down = 1.0 * now.height / motion.picture().height;
    std::vector<Track> tracks;
    for (int y = step / 2; y < now.height; y += step) {
        for (int x = step / 2; x < now.width; x += step) {
            const auto [vector, error] =
                motion.at_pixel(static_cast<int>(x / across), static_cast<int>(y / down));
            Track track{{1.0 * x, 1.0 * y, 1.0 * now.at(x, y)}, {x + vector.x * across, y + vector.y * down}};
            if (error > kLargestError || !holds_patch(now.size(), track.from) ||
                !holds_patch(now.size(), track.to))
                continue;
            track.to.z = before.at(static_cast<int>(track.to.x), static_cast<int>(track.to.y));
            // It is the background that holes show.
            track.weight = 1.2 - track.from.z / kMaxCode;
            tracks.push_back(track);
        }
    }
    return tracks;
}

// One step of Lucas and Kanade's method. The weight is low where the patch is plain, or looks different
// there.
template <class T>
void refine_track(const Plane<T>& now, const Plane<T>& before, float level, Track& track) {
    const int x = static_cast<int>(track.from.x) - kPatch / 2,
              y = static_cast<int>(track.from.y) - kPatch / 2;
    const int other_x = static_cast<int>(track.to.x), other_y = static_cast<int>(track.to.y);
    const auto across = static_cast<float>(track.to.x - other_x),
               down = static_cast<float>(track.to.y - other_y);
    // By column, so that the compiler may work on all at once without changing the order of any sum.
    std::array<std::array<float, kPatch>, 6> sums{};
    for (int row = 0; row < kPatch; ++row) {
        const T *own = &now.at(x, y + row),
                *upper = &before.at(other_x - kPatch / 2, other_y - kPatch / 2 + row),
                *lower = upper + before.stride;
        for (int k = 0; k < kPatch; ++k) {
            const auto between = [&](const T* samples) {
                return static_cast<float>(samples[k]) +
                       across * static_cast<float>(samples[k + 1] - samples[k]);
            };
            const float error =
                static_cast<float>(own[k]) - between(upper) - down * (between(lower) - between(upper));
            const float gx = static_cast<float>(own[k + 1] - own[k - 1]) / 2,
                        gy = static_cast<float>(own[k + now.stride] - own[k - now.stride]) / 2;
            sums[0][k] += gx * gx, sums[1][k] += gx * gy, sums[2][k] += gy * gy, sums[3][k] += gx * error,
                sums[4][k] += gy * error, sums[5][k] += error * error;
        }
    }
    const auto total = [&](int index) {
        return std::accumulate(sums[index].begin(), sums[index].end(), 0.0) / (level * level);
    };
    constexpr double kNoise = kPatch * kPatch;
    const double xx = total(0) + kNoise, xy = total(1), yy = total(2) + kNoise,
                 determinant = xx * yy - xy * xy;
    const double dx = (total(3) * yy - total(4) * xy) / determinant,
                 dy = (total(4) * xx - total(3) * xy) / determinant;
    const double texture = determinant / (xx + yy) - kNoise / 2,
                 unexplained = total(5) - dx * total(3) - dy * total(4);
    track.to = track.to + Vector3{dx, dy, 0};
    track.weight = std::max(texture, 0.0) / (texture + 2 * unexplained + 4 * kNoise);
}

// Compares the two frames directly where `guess` leads, so that errors do not add up from frame to frame.
template <class Guess>
CameraMotion refined_motion(std::span<const Track> points, const Guess& guess, const PastFrame& now,
                            const PastFrame& before, int tolerance) {
    // What the earlier frame does not show still holds the guess in place.
    constexpr double kWeightOfGuess = 0.003;
    const Picture& picture = now.picture.picture();
    std::vector<Track> tracks;
    for (const Track& point : points) {
        Track track{point.from, guess(point.from), 0};
        if (holds_patch(picture.size, track.to)) {
            const int code =
                before.depth.plane().at(static_cast<int>(track.to.x), static_cast<int>(track.to.y));
            if (std::abs(code - track.to.z) <= tolerance) {
                track.to.z = code;
                picture.plane(0).visit([&]<class T>(Plane<T> samples) {
                    refine_track(samples, before.picture.picture().plane(0).as<T>(),
                                 static_cast<float>(1 << (picture.format.bits - 8)), track);
                });
            }
        }
        track.weight = std::max(track.weight, kWeightOfGuess);
        tracks.push_back(track);
    }
    return {picture.size, tracks, 3};
}

}  // namespace

void BackgroundMemory::forget() {
    frames_.clear();
    tracker_.forget();
}

void BackgroundMemory::add(const Picture& picture, const DepthPlane& depth, int64_t frame_number,
                           Executor& executor) {
    if (!frames_.empty() && (frames_[0].picture.picture().size != picture.size ||
                             frames_[0].picture.picture().format != picture.format))
        forget();
    // The last few frames, then every fourth, then every eighth. Which ones does not depend on where the work
    // began.
    constexpr int kEvery = 4;
    for (auto frame = frames_.begin(); frame != frames_.end();) {
        const int64_t age = frame_number - frame->number;
        if (frame == frames_.begin() || age < kEvery ||
            (age <= kMemoryFrames && frame->number % (age <= 4 * kEvery ? kEvery : 2 * kEvery) == 0)) {
            ++frame;
        } else {
            if (spare_.empty()) spare_.push_back(std::move(*frame));
            frame = frames_.erase(frame);
        }
    }
    PastFrame& now = frames_.emplace_front(spare_.empty() ? PastFrame() : std::move(spare_.back()));
    spare_.clear();
    now.number = frame_number;
    now.camera = CameraMotion(picture.size);
    copy_picture(picture, now.picture.reshape(picture.format, picture.size));
    copy_plane(depth, now.depth.reshape(picture.size));

    constexpr double kMatchedArea = 160'000;
    const auto factor =
        static_cast<int>(std::ceil(std::sqrt(static_cast<double>(picture.size.area()) / kMatchedArea)));
    guide_.build(picture, {ceil_div(picture.size.width, factor), ceil_div(picture.size.height, factor)},
                 executor);
    const std::optional<MotionField> field = tracker_.next(guide_);
    const std::vector<Track> tracks =
        field ? block_tracks(*field, depth, frames_[1].depth.plane()) : std::vector<Track>();
    constexpr size_t kFewestTracks = 30;
    if (tracks.size() < kFewestTracks) return frames_.resize(1);

    std::vector<double> codes;
    for (const Track& track : tracks) codes.push_back(track.from.z);
    constexpr double kShareOfDepth = 0.05;
    tolerance_ =
        round_to_int(kShareOfDepth * std::max(quantile(codes, 0.98) - quantile(codes, 0.02), kMaxCode / 8.0));
    const CameraMotion rough(picture.size, tracks, 6);
    const CameraMotion step = refined_motion(tracks, rough, now, frames_[1], tolerance_);
    executor.run(static_cast<int>(frames_.size()) - 1, [&](int index) {
        PastFrame& before = frames_[index + 1];
        before.camera = refined_motion(
            tracks, [&](const Vector3& point) { return before.camera(step(point)); }, now, before,
            tolerance_);
    });
}

void BackgroundMemory::fill(const Gaps& gaps, const InverseWarp& inverse_warp, const Picture& view,
                            Executor& executor) const {
    std::vector<const PastFrame*> past;
    for (size_t age = 1; age < frames_.size(); ++age) past.push_back(&frames_[age]);
    if (past.empty()) return;
    executor.for_bands(gaps.height(), [&](int begin, int end) {
        for (int y = begin; y < end; ++y) recall_row(gaps.row(y), y, inverse_warp, past, tolerance_, view);
    });
}

}  // namespace ff3d
