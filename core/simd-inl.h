// Helpers for kernels. Like the kernels, this header is compiled once per instruction set.
//
// Kernels multiply and add in separate steps and never use approximate reciprocals, so that every
// instruction set computes the same bits.
#if defined(FF3D_CORE_SIMD_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef FF3D_CORE_SIMD_INL_H
#undef FF3D_CORE_SIMD_INL_H
#else
#define FF3D_CORE_SIMD_INL_H
#endif

#include <hwy/highway.h>

#include <array>
#include <bit>
#include <cstdint>
#include <type_traits>

#include "ff3d/mvd.h"

HWY_BEFORE_NAMESPACE();
namespace ff3d::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

// The cap keeps two vectors within kMargin.
inline constexpr int kMaxLanes = 16;
using Floats = hn::CappedTag<float, kMaxLanes>;
using Ints = hn::RebindToSigned<Floats>;
using Words = hn::CappedTag<uint16_t, 2 * kMaxLanes>;
using Shorts = hn::RebindToSigned<Words>;

template <class D>
HWY_INLINE int lanes(D d) {
    return static_cast<int>(hn::Lanes(d));
}

// Calls body(tag, x) for whole vectors, then for single lanes, so that nothing past `count` is touched.
template <class D, class Body>
HWY_INLINE void for_each_exact(D d, int count, const Body& body) {
    int x = 0;
    for (; x + lanes(d) <= count; x += lanes(d)) body(d, x);
    for (; x < count; ++x) body(hn::CappedTag<hn::TFromD<D>, 1>(), x);
}

// Calls body(x) for whole vectors, of which the last overlaps the one before it. `count` must be at least one
// vector.
template <class D, class Body>
HWY_INLINE void for_each_overlapping(D d, int count, const Body& body) {
    for (int x = 0; x < count - lanes(d); x += lanes(d)) body(x);
    body(count - lanes(d));
}

template <class D, class T>
HWY_INLINE auto load_words(D d, const T* from) {
    if constexpr (sizeof(T) == 1) {
        return hn::PromoteTo(d, hn::LoadU(hn::Rebind<T, D>(), from));
    } else {
        return hn::LoadU(d, from);
    }
}

// The values must fit T.
template <class D, class V, class T>
HWY_INLINE void store_words(D d, V values, T* to) {
    if constexpr (sizeof(T) == 1) {
        const hn::Rebind<T, D> bytes;
        hn::StoreU(hn::DemoteTo(bytes, hn::BitCast(hn::RebindToSigned<D>(), values)), bytes, to);
    } else {
        hn::StoreU(values, d, to);
    }
}

// Packs a mask into an integer, whose bit i is lane i.
template <class D>
HWY_INLINE uint64_t mask_bits(D d, hn::Mask<D> mask) {
    static_assert(std::endian::native == std::endian::little);
    uint64_t bits = 0;
    hn::StoreMaskBits(d, mask, reinterpret_cast<uint8_t*>(&bits));
    return bits;
}

// marks(x) returns a mask for the vector at column x. This writes the columns below `width` whose bits are
// set, and returns their count. The first kEager results of every 64 columns are stored without a branch,
// which is faster than mispredicting the loop's end.
template <int kEager, class D, class Marks>
HWY_INLINE int list_marked(D d, int width, int32_t* columns, const Marks& marks) {
    // Two passes, because in one each vector's loads would wait for the stores to the list.
    std::array<uint64_t, FF3D_MVD_MAX_SIDE / 64>
        words;  // NOLINT(cppcoreguidelines-pro-type-member-init): hot
    for (int begin = 0; begin < width; begin += 64) {
        uint64_t bits = 0;
        for (int lane = 0; lane < 64; lane += lanes(d)) bits |= marks(begin + lane) << lane;
        words[begin / 64] = bits;
    }
    if (width % 64 != 0) words[width / 64] &= (uint64_t{1} << width % 64) - 1;
    int count = 0;
    for (int begin = 0; begin < width; begin += 64) {
        uint64_t bits = words[begin / 64];
        int32_t* next = columns + count;
        count += static_cast<int>(hwy::PopCount(bits));
        do {
            for (int k = 0; k < kEager; ++k, bits &= bits - 1) {
                *next++ =
                    begin + static_cast<int>(hwy::Num0BitsBelowLS1Bit_Nonzero64(bits | uint64_t{1} << 63));
            }
        } while (bits != 0);
    }
    return count;
}

// Loads integers into 32-bit lanes, as many as `d` has.
template <class D, class T>
HWY_INLINE auto load_ints(D /*d*/, const T* from) {
    return hn::PromoteTo(hn::Rebind<int32_t, D>(), hn::LoadU(hn::Rebind<T, D>(), from));
}

template <class D, class T>
HWY_INLINE auto load_floats(D d, const T* from) {
    if constexpr (std::is_same_v<T, float>) {
        return hn::LoadU(d, from);
    } else {
        return hn::ConvertTo(d, load_ints(d, from));
    }
}

// Stores 32-bit lanes as narrower integers, saturating.
template <class D, class V, class T>
HWY_INLINE void store_ints(D /*d*/, V values, T* to) {
    const hn::Rebind<T, D> narrow;
    hn::StoreU(hn::DemoteTo(narrow, values), narrow, to);
}

// Clamps to [0, peak] and rounds halves up.
template <class D, class V>
HWY_INLINE auto round_clamped(D d, V values, float peak) {
    const V clamped = hn::Min(hn::Max(values, hn::Zero(d)), hn::Set(d, peak));
    return hn::ConvertTo(hn::RebindToSigned<D>(), hn::Add(clamped, hn::Set(d, 0.5F)));
}

template <class D, class V>
HWY_INLINE V scale_and_add(D d, V values, float scale, float offset) {
    return hn::Add(hn::Mul(values, hn::Set(d, scale)), hn::Set(d, offset));
}

}  // namespace ff3d::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
