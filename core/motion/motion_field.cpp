#include "core/motion/motion_field.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/motion/motion_field.cpp"
#include <hwy/foreach_target.h>

#include "core/simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace ff3d::HWY_NAMESPACE {

HWY_INLINE int patch_error(const uint8_t* first, const uint8_t* second) {
    const hn::CappedTag<uint8_t, kPatchBytes> d;
    const hn::Repartition<uint64_t, decltype(d)> sums;
    auto sum = hn::Zero(sums);
    for (int index = 0; index < kPatchBytes; index += lanes(d)) {
        const auto one = hn::LoadU(d, first + index), other = hn::LoadU(d, second + index);
        sum = hn::Add(sum, hn::SumsOf8(hn::Sub(hn::Max(one, other), hn::Min(one, other))));
    }
    return static_cast<int>(hn::GetLane(hn::SumOfLanes(sums, sum)));
}

// The best vector of one cell so far. A vector costs its error, and more the further it is from the
// neighbours'.
class CellSearch {
public:
    HWY_INLINE CellSearch(const Patches& from, const Patches& to, int x, int y, MotionVector start,
                          std::array<MotionVector, 2> neighbours)
        : own_(from.at(x, y)), to_(to), x_(x), y_(y), neighbours_(neighbours) {
        consider(start);
        // A cell that has left the picture would match something at random, so only its neighbours may move
        // it.
        if (best_.error == MotionField::kOutside) cost_ -= kOutsideCost / 2;
    }

    HWY_INLINE void consider(MotionVector vector) {
        int cost = 0;
        for (const MotionVector other : neighbours_)
            cost += kRoughness *
                    std::min(std::abs(vector.x - other.x) + std::abs(vector.y - other.y), kWidestTear);
        if (cost >= cost_) return;
        const int x = x_ + vector.x, y = y_ + vector.y;
        const bool inside =
            x >= -kCellSide / 2 && y >= -kCellSide / 2 && x < to_.size().width && y < to_.size().height;
        const int error = inside ? patch_error(own_, to_.at(x, y)) : kOutsideCost;
        if (cost + error >= cost_) return;
        cost_ = cost + error;
        best_ = {vector, inside ? static_cast<uint16_t>(error) : MotionField::kOutside};
    }

    HWY_INLINE void descend() {
        for (int step = 0; step < kMostSteps; ++step) {
            const MotionVector centre = best_.vector;
            for (const MotionVector offset :
                 {MotionVector{1, 0}, MotionVector{-1, 0}, MotionVector{0, 1}, MotionVector{0, -1}})
                consider(centre + offset);
            if (best_.vector == centre) return;
        }
    }

    const MotionField::Cell& best() const { return best_; }

private:
    // The cost of each pixel by which a vector differs from a neighbour's, up to kWidestTear of them.
    static constexpr int kRoughness = 8;
    static constexpr int kWidestTear = 6;
    static constexpr int kOutsideCost = 800;
    static constexpr int kMostSteps = 4;

    const uint8_t* own_;
    const Patches& to_;
    int x_, y_;
    std::array<MotionVector, 2> neighbours_;
    MotionField::Cell best_;
    int cost_ = INT32_MAX;
};

// One pass from the top left and one back, so that a good vector can spread in any direction.
void refine_motion(const Patches& from, const Patches& to, MotionField& field) {
    const Size grid = field.grid();
    for (const int direction : {1, -1}) {
        for (int down = 0; down < grid.height; ++down) {
            const int row = direction > 0 ? down : grid.height - 1 - down;
            for (int across = 0; across < grid.width; ++across) {
                const int column = direction > 0 ? across : grid.width - 1 - across;
                MotionField::Cell& cell = field.at(column, row);
                const MotionVector beside = field.at(across > 0 ? column - direction : column, row).vector;
                const MotionVector behind = field.at(column, down > 0 ? row - direction : row).vector;
                if (direction < 0 && beside == cell.vector && behind == cell.vector) continue;
                CellSearch search(from, to, column * kCellSide, row * kCellSide, cell.vector,
                                  {beside, behind});
                if (beside != cell.vector) search.consider(beside);
                if (behind != cell.vector && behind != beside) search.consider(behind);
                if (direction > 0 || search.best().vector != cell.vector) search.descend();
                cell = search.best();
            }
        }
    }
}

}  // namespace ff3d::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace ff3d {

HWY_EXPORT(refine_motion);

void refine_motion(const Patches& from, const Patches& to, MotionField& field) {
    HWY_DYNAMIC_DISPATCH(refine_motion)(from, to, field);
}

int reference::patch_error(const uint8_t* first, const uint8_t* second) {
    int error = 0;
    for (int index = 0; index < kPatchBytes; ++index) error += std::abs(first[index] - second[index]);
    return error;
}

MotionField MotionField::resized(Size picture) const {
    MotionField result(picture);
    const double across = 1.0 * picture.width / picture_.width, down = 1.0 * picture.height / picture_.height;
    const auto scale = [](int value, double factor) {
        return static_cast<int>(value * factor + (value < 0 ? -0.5 : 0.5));
    };
    for (int row = 0; row < result.grid_.height; ++row) {
        const auto y = static_cast<int>((row + 0.5) * kCellSide / down);
        for (int column = 0; column < result.grid_.width; ++column) {
            const Cell& cell = at_pixel(static_cast<int>((column + 0.5) * kCellSide / across), y);
            result.at(column, row) = {
                MotionVector::of(scale(cell.vector.x, across), scale(cell.vector.y, down)), cell.error};
        }
    }
    return result;
}

MotionField MotionField::followed_by(const MotionField& next) const {
    MotionField result = *this;
    for (int row = 0; row < grid_.height; ++row) {
        for (int column = 0; column < grid_.width; ++column) {
            MotionVector& vector = result.at(column, row).vector;
            vector = vector + next.at_pixel(column * kCellSide + kCellSide / 2 + vector.x,
                                            row * kCellSide + kCellSide / 2 + vector.y)
                                  .vector;
        }
    }
    return result;
}

}  // namespace ff3d
#endif
