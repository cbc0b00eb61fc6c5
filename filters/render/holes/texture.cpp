#include "filters/render/holes/texture.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "filters/render/holes/texture.cpp"
#include <hwy/foreach_target.h>

#include "core/simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace ff3d::HWY_NAMESPACE {

void extract_detail(const int32_t* row, int count, int limit, int32_t* detail) {
    const Ints d;
    for (int x = 0; x < count; x += lanes(d)) {
        auto excess = hn::ShiftLeft<3>(hn::LoadU(d, row + x));
        HWY_UNROLL(4)
        for (int k = 1; k <= 4; ++k)
            excess = hn::Sub(excess, hn::Add(hn::LoadU(d, row + x - k), hn::LoadU(d, row + x + k)));
        hn::StoreU(hn::Min(hn::Max(excess, hn::Set(d, -limit)), hn::Set(d, limit)), d, detail + x);
    }
}

}  // namespace ff3d::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace ff3d {
namespace {

constexpr int kDetailReach = 4;
constexpr int kShortestPeriod = 4;
// In levels of 8 bits. What is stronger is an edge, which would repeat as stripes.
constexpr int kStrongestDetail = 12;

// The pixels at a hole's rim keep traces of the thing that uncovered it.
int rim_of(Size scene) { return 1 + round_to_int(std::sqrt(static_cast<double>(scene.area())) / 700); }
int period_of(Size scene) { return scene.area() > 4'000'000 ? 64 : scene.area() > 300'000 ? 32 : 16; }

class RowTexturer {
public:
    RowTexturer(Size scene, int bits)
        : rim_(rim_of(scene)),
          period_(period_of(scene)),
          peak_((1 << bits) - 1),
          limit_(8 * kStrongestDetail << (bits - 8)),
          donor_(texture_reach(scene)),
          detail_(period_) {}

    template <class T>
    void run(const Gap& gap, T* row) const {
        const int left = period_within(gap.left_room), right = period_within(gap.right_room);
        const int middle = right == 0 ? gap.end : left == 0 ? gap.begin : (gap.begin + gap.end) / 2;
        if (left > 0) repeat(row, gap.begin - rim_ - kDetailReach - left, left, gap.begin, middle);
        if (right > 0) repeat(row, gap.end + rim_ + kDetailReach, right, middle, gap.end);
    }

private:
    // Halving keeps a short period in step with the long ones of the rows around.
    int period_within(int room) const {
        const int usable = room - rim_ - 2 * kDetailReach;
        return usable < kShortestPeriod
                   ? 0
                   : std::min(period_, static_cast<int>(std::bit_floor(static_cast<unsigned>(usable))));
    }

    template <class T>
    void repeat(T* row, int donor, int period, int begin, int end) const {
        std::copy_n(row + donor - kDetailReach, period + 2 * kDetailReach, donor_.data());
        extract_detail(donor_.data() + kDetailReach, period, limit_, detail_.data());
        const int32_t* detail = detail_.data();
        constexpr int kEighthsKept = 7;
        const int peak = peak_;
        for (int x = begin; x < end;) {
            const int phase = (x - donor) & (period - 1), count = std::min(period - phase, end - x);
            for (int k = 0; k < count; ++k)
                row[x + k] = std::clamp(row[x + k] + ((detail[phase + k] * kEighthsKept + 32) >> 6), 0, peak);
            x += count;
        }
    }

    int rim_, period_, peak_, limit_;
    Row<int32_t> donor_, detail_;
};

}  // namespace

HWY_EXPORT(extract_detail);

void extract_detail(const int32_t* row, int count, int limit, int32_t* detail) {
    HWY_DYNAMIC_DISPATCH(extract_detail)(row, count, limit, detail);
}

void reference::extract_detail(const int32_t* row, int count, int limit, int32_t* detail) {
    for (int x = 0; x < count; ++x) {
        int excess = 0;
        for (int k = -kDetailReach; k <= kDetailReach; ++k) excess += row[x] - row[x + k];
        detail[x] = std::clamp(excess, -limit, limit);
    }
}

int texture_reach(Size scene) { return rim_of(scene) + period_of(scene) + 2 * kDetailReach; }

void add_texture(const Gaps& gaps, Size scene, const Picture& view, Executor& executor) {
    executor.for_bands(gaps.height(), [&](int begin, int end) {
        const RowTexturer texturer(scene, view.format.bits);
        for (int index = 0; index < (view.format.model == ColourModel::kRgb ? 3 : 1); ++index) {
            view.plane(index).visit([&](auto plane) {
                for (int y = begin; y < end; ++y) {
                    for (const Gap& gap : gaps.row(y)) texturer.run(gap, plane.row(y));
                }
            });
        }
    });
}

}  // namespace ff3d
#endif
