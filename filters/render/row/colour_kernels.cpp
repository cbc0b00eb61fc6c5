#include "filters/render/row/colour_kernels.h"

#include "filters/render/row/warp.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "filters/render/row/colour_kernels.cpp"
#include <hwy/foreach_target.h>

#include "core/simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace ff3d::HWY_NAMESPACE {

void load_levels(const SamplePlane& plane, int y, SourceRow& row) {
    const Shorts d;
    if (plane.width < lanes(d)) return reference::load_levels(plane, y, row);
    int16_t* levels = row.levels.data();
    int16_t* coarse = row.coarse.data();
    const int shift = 16 - plane.bits;
    plane.visit([&](auto typed) HWY_ATTR {
        const auto* samples = typed.row(y);
        for_each_overlapping(d, typed.width, [=](int x) HWY_ATTR {
            const auto level =
                hn::Xor(hn::BitCast(d, hn::ShiftLeftSame(load_words(Words(), samples + x), shift)),
                        hn::Set(d, INT16_MIN));
            hn::StoreU(level, d, levels + x);
            hn::StoreU(hn::ShiftRight<kCoarseBits>(level), d, coarse + x);
        });
    });
    row.width = plane.width;
    extend_row(levels, row.width);
    extend_row(coarse, row.width);
}

void store_levels(const int16_t* levels, const SamplePlane& plane, int y) {
    const Words d;
    if (plane.width < lanes(d)) return reference::store_levels(levels, plane, y);
    const int shift = 16 - plane.bits;
    plane.visit([&](auto typed) HWY_ATTR {
        auto* samples = typed.row(y);
        for_each_overlapping(d, typed.width, [=](int x) HWY_ATTR {
            const auto level = hn::Xor(hn::BitCast(d, hn::LoadU(Shorts(), levels + x)), hn::Set(d, 0x8000));
            store_words(d, hn::ShiftRightSame(hn::SaturatedAdd(level, hn::Set(d, (1 << shift) / 2)), shift),
                        samples + x);
        });
    });
}

// Each run writes a whole vector; the next run overwrites what was too much.
void fetch_levels(const SourceRow& source, int left, const Runs& runs, int16_t* levels) {
    const Shorts d;
    const int32_t* starts = runs.starts.data();
    const uint16_t* shifts = runs.shifts.data();
    const uint16_t* phases = runs.phases.data();
    const int16_t* exact = source.levels.data();
    const int16_t* coarse = source.coarse.data();
    const int last = source.width + kTapOffsets.back();
    const int count = runs.count;
    const int offset = runs.base - left;
    for (int run = 0; run < count; ++run) {
        const int x = starts[run];
        const int column = std::clamp(x + shifts[x] + offset, -kMargin - kTapOffsets.front(), last);
        const auto phase = hn::BitCast(d, hn::LoadU(Words(), phases + x));
        const auto centre = hn::LoadU(d, coarse + column);
        auto sum = hn::Zero(d);
        HWY_UNROLL(5)
        for (size_t tap = 0; tap < kTaps.size(); ++tap) {
            const auto difference = hn::Sub(hn::LoadU(d, coarse + column + kTapOffsets[tap]), centre);
            sum = hn::Add(
                sum, hn::MulFixedPoint15(difference,
                                         hn::TableLookupBytes(hn::LoadDup128(d, kTaps[tap].data()), phase)));
        }
        sum = hn::SaturatedAdd(sum, sum);
        hn::StoreU(hn::SaturatedAdd(hn::SaturatedAdd(hn::LoadU(d, exact + column), sum), sum), d, levels + x);
    }
}

void mix_levels(const int16_t* other, const int16_t* shares, int width, int16_t* levels) {
    const Shorts d;
    for (int x = 0; x < width; x += lanes(d)) {
        const auto a = hn::LoadU(d, levels + x);
        const auto b = hn::LoadU(d, other + x);
        const auto share = hn::LoadU(d, shares + x);
        const auto half_way = hn::MulFixedPoint15(hn::Sub(hn::ShiftRight<1>(b), hn::ShiftRight<1>(a)), share);
        const auto mixed = hn::SaturatedAdd(hn::SaturatedAdd(a, half_way), half_way);
        hn::StoreU(hn::IfThenElse(hn::Eq(share, hn::Set(d, kWholeShare)), b, mixed), d, levels + x);
    }
}

void soften_outlines(const int16_t* levels, const uint16_t* codes, int width, int outline, int16_t* to) {
    const Shorts d;
    const Words words;
    const auto threshold = hn::Set(words, static_cast<uint16_t>(outline));
    for (int x = 0; x < width; x += lanes(d)) {
        const auto level = hn::LoadU(d, levels + x);
        const auto code = hn::LoadU(words, codes + x);
        const auto pull = [&](int other) HWY_ATTR {
            const auto other_code = hn::LoadU(words, codes + other);
            const auto apart =
                hn::Gt(hn::Sub(hn::Max(code, other_code), hn::Min(code, other_code)), threshold);
            return hn::IfThenElseZero(
                hn::RebindMask(d, apart),
                hn::Sub(hn::ShiftRight<2>(hn::LoadU(d, levels + other)), hn::ShiftRight<2>(level)));
        };
        hn::StoreU(hn::SaturatedAdd(level, hn::Add(pull(x - 1), pull(x + 1))), d, to + x);
    }
}

}  // namespace ff3d::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace ff3d {

HWY_EXPORT(load_levels);
HWY_EXPORT(store_levels);
HWY_EXPORT(fetch_levels);
HWY_EXPORT(mix_levels);
HWY_EXPORT(soften_outlines);

void soften_outlines(const int16_t* levels, const uint16_t* codes, int width, int outline, int16_t* to) {
    HWY_DYNAMIC_DISPATCH(soften_outlines)(levels, codes, width, outline, to);
}

void load_levels(const SamplePlane& plane, int y, SourceRow& row) {
    HWY_DYNAMIC_DISPATCH(load_levels)(plane, y, row);
}

void store_levels(const int16_t* levels, const SamplePlane& plane, int y) {
    HWY_DYNAMIC_DISPATCH(store_levels)(levels, plane, y);
}

void fetch_levels(const SourceRow& source, int left, const Runs& runs, int16_t* levels) {
    HWY_DYNAMIC_DISPATCH(fetch_levels)(source, left, runs, levels);
}

void mix_levels(const int16_t* other, const int16_t* shares, int width, int16_t* levels) {
    HWY_DYNAMIC_DISPATCH(mix_levels)(other, shares, width, levels);
}

}  // namespace ff3d
#endif
