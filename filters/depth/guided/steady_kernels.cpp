#include "filters/depth/guided/steady_kernels.h"

#include "core/geometry.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "filters/depth/guided/steady_kernels.cpp"
#include <hwy/foreach_target.h>

#include "core/simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace ff3d::HWY_NAMESPACE {

void smooth_surface_row(const uint16_t* row, std::span<const OppositeRows> pairs, int tolerance, int width,
                        uint16_t* to) {
    const Floats floats;
    const Ints d;
    for (int x = 0; x < width; x += lanes(d)) {
        const auto centre = load_ints(d, row + x);
        auto sum = centre;
        auto count = hn::Set(d, 1);
        for (const OppositeRows& pair : pairs) {
            const auto first = load_ints(d, pair.first + x), second = load_ints(d, pair.second + x);
            const auto both = hn::Add(first, second);
            const auto apart =
                hn::Or(hn::Gt(hn::Abs(hn::Sub(both, hn::Add(centre, centre))), hn::Set(d, 2 * tolerance)),
                       hn::Gt(hn::Abs(hn::Sub(first, second)), hn::Set(d, kMaxPairSpread * tolerance)));
            sum = hn::Add(sum, hn::IfThenZeroElse(apart, both));
            count = hn::Add(count, hn::IfThenZeroElse(apart, hn::Set(d, 2)));
        }
        store_ints(d,
                   round_clamped(floats, hn::Div(hn::ConvertTo(floats, sum), hn::ConvertTo(floats, count)),
                                 kMaxCode),
                   to + x);
    }
}

template <int kCount>
HWY_INLINE void steady_frames(const TimedRow* rows, const uint8_t* ages, float tolerance, int width,
                              uint16_t* to) {
    const Floats d;
    for (int x = 0; x < width; x += lanes(d)) {
        const auto age_limit = load_floats(d, ages + x);
        const auto counts = [&](int age)
                                HWY_ATTR { return hn::Le(hn::Set(d, static_cast<float>(age)), age_limit); };
        // NOLINTNEXTLINE(modernize-avoid-c-arrays): std::array drops a vector's attributes
        hn::Vec<Floats> values[kCount], sorted[kCount];
        for (int age = 0; age < kCount; ++age) {
            const auto value =
                scale_and_add(d, load_floats(d, rows[age].codes + x), rows[age].scale, rows[age].offset);
            sorted[age] = values[age] = age == 0 ? value : hn::IfThenElse(counts(age), value, values[0]);
        }
        for (int place = 0; place <= kCount / 2; ++place) {
            for (int other = place + 1; other < kCount; ++other) {
                const auto lower = hn::Min(sorted[place], sorted[other]);
                sorted[other] = hn::Max(sorted[place], sorted[other]);
                sorted[place] = lower;
            }
        }
        auto sum = hn::Zero(d), agreeing = hn::Zero(d);
        for (int age = 0; age < kCount; ++age) {
            const auto agrees = hn::And(counts(age), hn::Le(hn::Abs(hn::Sub(values[age], sorted[kCount / 2])),
                                                            hn::Set(d, tolerance)));
            sum = hn::Add(sum, hn::IfThenElseZero(agrees, values[age]));
            agreeing = hn::Add(agreeing, hn::IfThenElseZero(agrees, hn::Set(d, 1.0F)));
        }
        store_ints(d, round_clamped(d, hn::Div(sum, agreeing), kMaxCode), to + x);
    }
}

// With a fixed count the sort stays in registers.
template <int kCount>
HWY_INLINE void steady_up_to(std::span<const TimedRow> rows, const uint8_t* ages, float tolerance, int width,
                             uint16_t* to) {
    if (rows.size() == kCount) return steady_frames<kCount>(rows.data(), ages, tolerance, width, to);
    if constexpr (kCount > 1) steady_up_to<kCount - 1>(rows, ages, tolerance, width, to);
}

void steady_row(std::span<const TimedRow> rows, const uint8_t* ages, float tolerance, int width,
                uint16_t* to) {
    steady_up_to<kMaxPastFrames + 1>(rows, ages, tolerance, width, to);
}

void update_ages(const std::array<const uint8_t*, 3>& now, const std::array<const uint8_t*, 3>& before,
                 int threshold, int width, uint8_t* ages) {
    const Shorts d;
    for (int x = 0; x < width; x += lanes(d)) {
        const auto column = [&](int at) HWY_ATTR {
            auto change = hn::Zero(d);
            for (int row = 0; row < 3; ++row)
                change = hn::Add(
                    change, hn::Sub(load_words(d, now[row] + x + at), load_words(d, before[row] + x + at)));
            return change;
        };
        const auto left = column(-1), right = column(1);
        const auto change = hn::Max(hn::Abs(hn::Add(hn::Add(left, right), column(0))),
                                    hn::Max(hn::Abs(hn::Add(hn::Add(left, column(-2)), column(-3))),
                                            hn::Abs(hn::Add(hn::Add(right, column(2)), column(3)))));
        const auto older =
            hn::Min(hn::Add(load_words(d, ages + x), hn::Set(d, 1)), hn::Set(d, kMaxPastFrames));
        store_words(d, hn::IfThenZeroElse(hn::Gt(change, hn::Set(d, static_cast<int16_t>(threshold))), older),
                    ages + x);
    }
}

}  // namespace ff3d::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace ff3d {

HWY_EXPORT(smooth_surface_row);
HWY_EXPORT(steady_row);
HWY_EXPORT(update_ages);

void smooth_surface_row(const uint16_t* row, std::span<const OppositeRows> pairs, int tolerance, int width,
                        uint16_t* to) {
    HWY_DYNAMIC_DISPATCH(smooth_surface_row)(row, pairs, tolerance, width, to);
}

void steady_row(std::span<const TimedRow> rows, const uint8_t* ages, float tolerance, int width,
                uint16_t* to) {
    HWY_DYNAMIC_DISPATCH(steady_row)(rows, ages, tolerance, width, to);
}

void update_ages(const std::array<const uint8_t*, 3>& now, const std::array<const uint8_t*, 3>& before,
                 int threshold, int width, uint8_t* ages) {
    HWY_DYNAMIC_DISPATCH(update_ages)(now, before, threshold, width, ages);
}

}  // namespace ff3d
#endif
