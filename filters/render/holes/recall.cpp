// Looks up the pixels of holes in earlier frames. A frame is used only if it agrees with the background
// beside the hole. A sample counts if it has that background's depth, and unless the next older one
// contradicts it: then it was of something that moves.
#include "filters/render/holes/background_memory.h"

#include "core/rows.h"

namespace ff3d {
namespace {

// A column, a row and a depth code in an earlier frame.
using Place = std::array<float, 3>;

// Where a straight line of points lies in an earlier frame.
class Trace {
public:
    Trace(const Vector3& first, const Vector3& last, int steps)
        : start_(place_of(first)), step_(place_of((last - first) * (1.0 / steps))) {}

    Place at(int index) const { return moved(start_, static_cast<float>(index)); }
    Place moved(const Place& place, float steps) const {
        return {place[0] + step_[0] * steps, place[1] + step_[1] * steps, place[2] + step_[2] * steps};
    }
    float codes_per_step() const { return step_[2]; }

private:
    static Place place_of(const Vector3& point) {
        return {static_cast<float>(point.x), static_cast<float>(point.y), static_cast<float>(point.z)};
    }

    Place start_, step_;
};

// How many codes nearer than `place` the frame's surface is there; infinite outside the picture.
float excess_at(const PastFrame& frame, const Place& place) {
    const DepthPlane& depth = frame.depth.plane();
    const bool inside = place[0] >= 0 && place[1] >= 0 && place[0] < static_cast<float>(depth.width - 1) &&
                        place[1] < static_cast<float>(depth.height - 1);
    return inside ? static_cast<float>(depth.at(static_cast<int>(place[0]), static_cast<int>(place[1]))) -
                        place[2]
                  : HUGE_VALF;
}

template <class T>
inline float interpolate(const Plane<T>& plane, const Place& place) {
    const int x = static_cast<int>(place[0]), y = static_cast<int>(place[1]),
              next = std::min(x + 1, plane.width - 1);
    const auto between = [&](const T* row) {
        return static_cast<float>(row[x]) +
               (place[0] - static_cast<float>(x)) * static_cast<float>(row[next] - row[x]);
    };
    const float upper = between(plane.row(y));
    return upper + (place[1] - static_cast<float>(y)) * (between(plane.clamped_row(y + 1)) - upper);
}

template <class T>
class RowRecaller {
public:
    RowRecaller(int y, const InverseWarp& inverse_warp, std::span<const PastFrame* const> past, int tolerance,
                const Picture& view)
        : y_(y),
          inverse_warp_(inverse_warp),
          past_(past),
          size_(past[0]->depth.plane().size()),
          tolerance_(static_cast<float>(tolerance)),
          view_(view),
          level_(static_cast<float>(1 << (view.format.bits - 8))),
          luma_(view.plane(0).as<T>().row(y)) {}

    void run(const Gap& gap) {
        constexpr int kRim = 2, kLongestProof = 12, kWidthsOfNarrowest = 400;
        const int room = std::min(std::max(gap.left_room, gap.right_room) - kRim, kLongestProof);
        // A narrow hole's smooth fill is as good.
        if (room < kShortestProof || (gap.end - gap.begin) * kWidthsOfNarrowest < size_.width) return;
        const Stretch proof = stretch(
            gap.left_room >= gap.right_room ? gap.begin - kRim - room : gap.end + kRim, room, gap.code);
        verdicts_.assign(past_.size(), std::nullopt);
        for (int begin = gap.begin; begin < gap.end; begin += kPiece)
            recall(stretch(begin, std::min(kPiece, gap.end - begin), gap.code), proof, gap.code);
    }

private:
    // Within a piece of a hole, the way to an earlier frame is taken as straight.
    static constexpr int kPiece = 32;
    static constexpr int kShortestProof = 3;
    static constexpr float kMostInFront = 1.5F;  // tolerances
    struct Stretch {
        int begin, length;
        CameraMotion::Point first, last;  // in the present frame's stored view
    };
    struct PastSample {
        const PastFrame* frame = nullptr;
        Place place{};
        float luma = 0;
        bool is_settled = false;
    };

    Stretch stretch(int begin, int length, int code) const {
        return {begin,
                length,
                {inverse_warp_(begin, y_, code), size_},
                {inverse_warp_(begin + length, y_, code), size_}};
    }
    static Trace trace(const PastFrame& frame, const Stretch& stretch) {
        return {frame.camera(stretch.first), frame.camera(stretch.last), stretch.length};
    }
    static float luma_at(const PastFrame& frame, const Place& place) {
        return interpolate(frame.picture.picture().plane(0).as<T>(), place);
    }

    bool agrees_beside_hole(const PastFrame& frame, const Stretch& proof) const {
        const Trace line = trace(frame, proof);
        constexpr float kNoiseLevels = 4, kShareOfDetail = 0.7F;
        float error = 0, allowed = 0;
        int seen = 0;
        for (int index = 0; index < proof.length; ++index) {
            if (std::abs(excess_at(frame, line.at(index))) > tolerance_) continue;
            const T* own = luma_ + proof.begin + index;
            error += std::abs(luma_at(frame, line.at(index)) - static_cast<float>(*own));
            allowed += kNoiseLevels * level_ +
                       kShareOfDetail * static_cast<float>(std::abs(own[0] - own[index > 0 ? -1 : 1]));
            ++seen;
        }
        return seen >= kShortestProof && error <= allowed;
    }

    // A hole's depth is only a guess. This follows the line of sight to the surface that the frame has there,
    // unless that is clearly nearer.
    bool find_surface(const PastFrame& frame, const Trace& ray, Place& place) const {
        const float excess = excess_at(frame, place);
        if (excess > kMostInFront * tolerance_) return false;
        place = ray.moved(place, excess / ray.codes_per_step());
        return std::abs(excess_at(frame, place)) <= tolerance_;
    }

    void note(const PastFrame& frame, const Place& place, PastSample& past_sample) const {
        constexpr float kLargestChange = 16;
        const float luma = luma_at(frame, place);
        if (past_sample.frame == nullptr) {
            past_sample = {&frame, place, luma};
            return;
        }
        past_sample.is_settled = true;
        if (std::abs(luma - past_sample.luma) > kLargestChange * level_) past_sample.frame = nullptr;
    }

    void recall(const Stretch& piece, const Stretch& proof, int code) {
        const CameraMotion::Point farther(
            inverse_warp_(piece.begin, y_, static_cast<float>(code) - tolerance_), size_);
        const std::span<PastSample> past_samples = std::span(past_samples_).first(piece.length);
        std::ranges::fill(past_samples, PastSample());
        for (size_t age = 0;
             age < past_.size() && !std::ranges::all_of(past_samples, &PastSample::is_settled); ++age) {
            const PastFrame& frame = *past_[age];
            if (verdicts_[age] == false) continue;
            const Trace line = trace(frame, piece);
            const auto is_hidden = [&](int index) {
                return excess_at(frame, line.at(index)) > kMostInFront * tolerance_;
            };
            if (is_hidden(0) && is_hidden(piece.length / 2) && is_hidden(piece.length - 1)) continue;
            if (!verdicts_[age]) verdicts_[age] = agrees_beside_hole(frame, proof);
            if (verdicts_[age] == false) continue;
            const Trace sight(frame.camera(piece.first), frame.camera(farther), 1);
            for (int index = 0; index < piece.length; ++index) {
                if (Place place = line.at(index);
                    !past_samples[index].is_settled && find_surface(frame, sight, place))
                    note(frame, place, past_samples[index]);
            }
        }
        for (int index = 0; index < piece.length; ++index) {
            if (past_samples[index].frame != nullptr) paint(piece.begin + index, past_samples[index]);
        }
    }

    void paint(int x, const PastSample& past_sample) const {
        const PictureFormat& format = view_.format;
        const auto peak = static_cast<float>(format.max_value());
        luma_[x] = round_clamped(past_sample.luma, peak);
        for (int plane = 1; plane < format.planes(); ++plane) {
            const int across = format.shift_x(plane), down = format.shift_y(plane);
            if ((x & across) != 0 || (y_ & down) != 0) continue;
            const Place place{past_sample.place[0] / static_cast<float>(1 << across),
                              past_sample.place[1] / static_cast<float>(1 << down)};
            view_.plane(plane).as<T>().at(x >> across, y_ >> down) = round_clamped(
                interpolate(past_sample.frame->picture.picture().plane(plane).template as<T>(), place), peak);
        }
    }

    int y_;
    const InverseWarp& inverse_warp_;
    std::span<const PastFrame* const> past_;
    Size size_;
    float tolerance_;
    const Picture& view_;
    float level_;  // of 8 bits
    T* luma_;
    // For each earlier frame, whether it agrees with the background beside the hole, once that has been
    // asked.
    std::vector<std::optional<bool>> verdicts_;
    std::array<PastSample, kPiece> past_samples_{};
};

}  // namespace

void recall_row(std::span<const Gap> gaps, int y, const InverseWarp& inverse_warp,
                std::span<const PastFrame* const> past, int tolerance, const Picture& view) {
    view.plane(0).visit([&]<class T>(Plane<T> /*luma*/) {
        RowRecaller<T> recaller(y, inverse_warp, past, tolerance, view);
        for (const Gap& gap : gaps) recaller.run(gap);
    });
}

}  // namespace ff3d
