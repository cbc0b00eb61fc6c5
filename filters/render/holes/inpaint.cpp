#include "filters/render/holes/inpaint.h"

#include <climits>
#include <utility>

#include "core/rows.h"

namespace ff3d {

void Inpainter::find_holes(const Plane<float>& depth) {
    holes_.clear();
    // For each column, the row of its last hole, and where that stretch of holes began or ended.
    std::vector<int> last(depth.width, -2), start(depth.width);
    for (int y = 0; y < depth.height; ++y) {
        const float *row = depth.row(y), *end = row + depth.width;
        for (const float* at = row;
             (at = std::find_if(at, end, [](float value) { return value < 0; })) != end;) {
            const auto left = static_cast<int>(at - row);
            at = std::find_if(at, end, [](float value) { return value >= 0; });
            const auto right = static_cast<int>(at - row);
            for (int x = left; x < right; ++x) {
                if (std::exchange(last[x], y) != y - 1) start[x] = y;
                Hole& hole =
                    holes_.emplace_back(Hole{static_cast<int16_t>(x), static_cast<int16_t>(y), {}, -1});
                hole.donors[0].dx = static_cast<int16_t>(left > 0 ? left - 1 - x : 0);
                hole.donors[1].dx = static_cast<int16_t>(right < depth.width ? right - x : 0);
                hole.donors[2].dy = static_cast<int16_t>(start[x] > 0 ? start[x] - 1 - y : 0);
            }
        }
    }
    std::ranges::fill(last, -2);
    std::for_each(holes_.rbegin(), holes_.rend(), [&](Hole& hole) {
        if (std::exchange(last[hole.x], hole.y) != hole.y + 1) start[hole.x] = hole.y;
        hole.donors[3].dy =
            static_cast<int16_t>(start[hole.x] + 1 < depth.height ? start[hole.x] + 1 - hole.y : 0);
    });
}

// A hole opens across the edge that uncovered it, which is the way in which it is narrower. Of that way's two
// ends the farther is the background, and any other end that is no nearer joins it.
void Inpainter::choose_background(Hole& hole, const Plane<float>& depth, float tolerance) {
    const auto depth_at = [&](Donor donor) {
        return donor.distance() > 0 ? depth.at(hole.x + donor.dx, hole.y + donor.dy) : HUGE_VALF;
    };
    const auto width = [&](int first) {
        const int one = hole.donors[first].distance(), other = hole.donors[first + 1].distance();
        return one + other == 0 ? INT_MAX : (one + other) * (one == 0 || other == 0 ? 2 : 1);
    };
    const int first = width(0) <= width(2) ? 0 : 2;
    if (width(first) == INT_MAX) return;
    hole.depth = std::min(depth_at(hole.donors[first]), depth_at(hole.donors[first + 1]));
    for (Donor& donor : hole.donors) {
        if (depth_at(donor) > hole.depth + tolerance) donor = {};
        // The pixels at a hole's rim are often mixed with what uncovered it, or are a picture's faulty
        // border.
        constexpr int kInset = 2;
        const int x = hole.x + donor.dx + kInset * ((donor.dx > 0) - (donor.dx < 0)),
                  y = hole.y + donor.dy + kInset * ((donor.dy > 0) - (donor.dy < 0));
        if (donor.distance() > 0 && x >= 0 && x < depth.width && y >= 0 && y < depth.height &&
            depth.at(x, y) >= 0 && depth.at(x, y) <= hole.depth + tolerance)
            donor = {static_cast<int16_t>(x - hole.x), static_cast<int16_t>(y - hole.y)};
    }
}

template <class T>
void Inpainter::fill(const Plane<T>& plane, const Plane<float>& depth, float tolerance, Executor& executor) {
    const auto for_holes = [&](const auto& body) {
        executor.for_bands(static_cast<int>(holes_.size()), [&](int begin, int end) {
            for (int index = begin; index < end; ++index) {
                if (holes_[index].depth >= 0) body(holes_[index], smoothed_[index]);
            }
        });
    };
    for_holes([&](const Hole& hole, float& /*smoothed*/) {
        float sum = 0, total = 0;
        for (const Donor donor : hole.donors) {
            if (donor.distance() == 0) continue;
            const float weight = 1 / static_cast<float>(donor.distance());
            sum += weight * plane.at(hole.x + donor.dx, hole.y + donor.dy);
            total += weight;
        }
        plane.at(hole.x, hole.y) = static_cast<T>(round_clamped(sum / total, kMaxCode));
    });
    // Streaks are averaged with the background around, over a reach that grows into the hole.
    constexpr std::array<std::array<int, 2>, 8> kRing{
        {{4, 0}, {3, 3}, {0, 4}, {-3, 3}, {-4, 0}, {-3, -3}, {0, -4}, {3, -3}}};
    constexpr int kMostReach = 32;
    for (const int divisor : {4, 11}) {
        for_holes([&](const Hole& hole, float& smoothed) {
            int reach = kMostReach;
            for (const Donor donor : hole.donors)
                reach = donor.distance() > 0 ? std::min(reach, donor.distance() + 1) : reach;
            int sum = plane.at(hole.x, hole.y), count = 1;
            for (const auto [dx, dy] : kRing) {
                const int x = std::clamp(hole.x + dx * reach / divisor, 0, plane.width - 1),
                          y = std::clamp(hole.y + dy * reach / divisor, 0, plane.height - 1);
                const int counts = depth.at(x, y) >= 0 && depth.at(x, y) <= hole.depth + tolerance ? 1 : 0;
                sum += counts * plane.at(x, y);
                count += counts;
            }
            smoothed = static_cast<float>(sum) / static_cast<float>(count);
        });
        for_holes([&](const Hole& hole, float& smoothed) {
            plane.at(hole.x, hole.y) = static_cast<T>(round_clamped(smoothed, kMaxCode));
        });
    }
}

void Inpainter::run(const Plane<float>& depth, float tolerance, std::span<const SamplePlane> planes,
                    Executor& executor) {
    // A corner may have nothing in its row or column until the first round has filled those.
    for (int round = 0; round < 2; ++round) {
        find_holes(depth);
        smoothed_.resize(holes_.size());
        executor.for_bands(static_cast<int>(holes_.size()), [&](int begin, int end) {
            for (int index = begin; index < end; ++index) choose_background(holes_[index], depth, tolerance);
        });
        for (const Hole& hole : holes_) depth.at(hole.x, hole.y) = hole.depth;
        for (const SamplePlane& plane : planes)
            plane.visit([&](auto samples) { fill(samples, depth, tolerance, executor); });
        if (std::ranges::none_of(holes_, [](const Hole& hole) { return hole.depth < 0; })) return;
    }
}

}  // namespace ff3d
