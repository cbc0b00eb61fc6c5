#include "filters/depth/import/depth_kernels.h"
#include "core/plane.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "filters/depth/import/depth_kernels.cpp"
#include <hwy/foreach_target.h>

#include "core/simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace ff3d::HWY_NAMESPACE {

// Unknown lanes read as 0.
template <class D, class T>
HWY_INLINE hn::Vec<D> read_values(D d, const T* samples, const SampleReading& reading, hn::Mask<D>& known) {
    const auto sample = load_floats(d, samples);
    auto value = scale_and_add(d, sample, reading.gain, reading.bias);
    known = hn::Not(hn::Eq(sample, hn::Set(d, reading.invalid)));
    if constexpr (std::is_same_v<T, float>)
        known = hn::And(known, reading.reciprocal ? hn::Eq(sample, sample) : hn::IsFinite(sample));
    if (reading.reciprocal) {
        known = hn::And(known, hn::Gt(value, hn::Zero(d)));
        value = hn::Div(hn::Set(d, 1.0F), value);
    }
    return hn::IfThenElseZero(known, value);
}

template <class D, class T>
HWY_INLINE ValueSurvey survey_vectors(D d, const T* row, int count, const SampleReading reading) {
    const ValueSurvey none;
    auto low = hn::Set(d, none.min);
    auto high = hn::Set(d, none.max);
    auto all_known = hn::FirstN(d, lanes(d));
    for (int x = 0; x < count; x += lanes(d)) {
        auto known = all_known;
        // The last vector overlaps the one before it.
        const auto value = read_values(d, row + std::min(x, count - lanes(d)), reading, known);
        low = hn::Min(low, hn::IfThenElse(known, value, hn::Set(d, none.min)));
        high = hn::Max(high, hn::IfThenElse(known, value, hn::Set(d, none.max)));
        all_known = hn::And(all_known, known);
    }
    return {hn::GetLane(hn::MinOfLanes(d, low)), hn::GetLane(hn::MaxOfLanes(d, high)),
            !hn::AllTrue(d, all_known)};
}

// The values rise or fall with the samples, so it is enough to read the least and the greatest that are
// known.
ValueSurvey survey_bytes(const uint8_t* row, int width, const SampleReading& reading) {
    const hn::CappedTag<uint8_t, kMargin> d;
    const bool can_be_unknown = reading.invalid >= 0 && reading.invalid <= UINT8_MAX &&
                                reading.invalid == std::floor(reading.invalid);
    const auto invalid = hn::Set(d, can_be_unknown ? static_cast<uint8_t>(reading.invalid) : 0),
               possible = hn::Set(d, can_be_unknown ? UINT8_MAX : 0);
    auto low = hn::Set(d, UINT8_MAX), high = hn::Zero(d), any_unknown = hn::Zero(d);
    for_each_overlapping(d, width, [&](int x) HWY_ATTR {
        const auto samples = hn::LoadU(d, row + x),
                   unknown = hn::IfThenElseZero(hn::Eq(samples, invalid), possible);
        low = hn::Min(low, hn::Or(samples, unknown));
        high = hn::Max(high, hn::AndNot(unknown, samples));
        any_unknown = hn::Or(any_unknown, unknown);
    });
    std::array<uint8_t, kMargin> lows{}, highs{};
    hn::StoreU(low, d, lows.data());
    hn::StoreU(high, d, highs.data());
    const std::array ends{*std::min_element(lows.begin(), lows.begin() + lanes(d)), std::ranges::max(highs)};
    ValueSurvey survey = ends[0] <= ends[1]
                             ? reference::survey_depth_row({ends.data(), 0, {2, 1}}, 0, reading)
                             : ValueSurvey();
    survey.has_unknown = !hn::AllTrue(d, hn::Eq(any_unknown, hn::Zero(d)));
    return survey;
}

// Whether the code of each byte is that byte twice, as for most grey maps.
bool repeats_bytes(const SampleReading& reading, const ValueCoding& coding) {
    constexpr double kTwice = 257;
    return std::abs(1.0 * reading.gain * coding.scale - kTwice) < 1e-3 && reading.bias == 0 &&
           coding.offset == 0 && (coding.unknown < 0 || coding.unknown == kTwice * reading.invalid);
}

ValueSurvey survey_depth_row(const DepthSamples& map, int y, const SampleReading& reading) {
    if (map.bits == 8 && !reading.reciprocal && map.size.width >= kMargin)
        return survey_bytes(map.data + y * map.stride, map.size.width, reading);
    if (map.size.width < lanes(Floats())) return reference::survey_depth_row(map, y, reading);
    ValueSurvey survey;
    map.visit_row(y, [&](const auto* row)
                         HWY_ATTR { survey = survey_vectors(Floats(), row, map.size.width, reading); });
    return survey;
}

void code_depth_row(const DepthSamples& map, int y, const SampleReading& reading, const ValueCoding& coding,
                    uint16_t* codes) {
    if (const Words d; map.bits == 8 && !reading.reciprocal && map.size.width >= lanes(d) &&
                       repeats_bytes(reading, coding)) {
        return for_each_overlapping(d, map.size.width, [=, row = map.data + y * map.stride](int x) HWY_ATTR {
            const auto bytes = load_words(d, row + x);
            hn::StoreU(hn::Or(bytes, hn::ShiftLeft<8>(bytes)), d, codes + x);
        });
    }
    map.visit_row(y, [&](const auto* row) HWY_ATTR {
        for_each_exact(Floats(), map.size.width, [=](auto d, int x) HWY_ATTR {
            const hn::RebindToSigned<decltype(d)> ints;
            auto known = hn::FirstN(d, 0);
            const auto value = read_values(d, row + x, reading, known);
            auto code = round_clamped(d, scale_and_add(d, value, coding.scale, coding.offset), kMaxCode);
            if (coding.unknown >= 0) {
                const auto unknown = hn::Set(ints, coding.unknown);
                code = hn::IfThenElse(hn::Eq(code, unknown), hn::Set(ints, coding.beside_unknown()), code);
                code = hn::IfThenElse(hn::RebindMask(ints, known), code, unknown);
            }
            store_ints(d, code, codes + x);
        });
    });
}

}  // namespace ff3d::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace ff3d {

HWY_EXPORT(survey_depth_row);
HWY_EXPORT(code_depth_row);

ValueSurvey survey_depth_row(const DepthSamples& map, int y, const SampleReading& reading) {
    return HWY_DYNAMIC_DISPATCH(survey_depth_row)(map, y, reading);
}

void code_depth_row(const DepthSamples& map, int y, const SampleReading& reading, const ValueCoding& coding,
                    uint16_t* codes) {
    HWY_DYNAMIC_DISPATCH(code_depth_row)(map, y, reading, coding, codes);
}

}  // namespace ff3d
#endif
