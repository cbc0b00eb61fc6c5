#include "filters/render/general/kernels.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "filters/render/general/kernels.cpp"
#include <hwy/foreach_target.h>

#include "core/simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace ff3d::rig::HWY_NAMESPACE {

using namespace ff3d::HWY_NAMESPACE;
using Real = hn::Vec<Floats>;

HWY_INLINE Real all(float value) { return hn::Set(Floats(), value); }

struct Place {
    std::array<Real, 2> at;
    Real inverse;
};

HWY_INLINE Place map_pixels(const Mapping& mapping, int x, int y, Real depth) {
    const Real columns = hn::Iota(Floats(), 0) + all(static_cast<float>(x));
    const auto mapped = [&](const std::array<float, 4>& row) HWY_ATTR {
        return all(row[0]) * columns + all(row[1] * static_cast<float>(y) + row[2]) + all(row[3]) * depth;
    };
    const Real inverse = all(1) / hn::Max(mapped(mapping[2]), all(1e-6F));
    return {{mapped(mapping[0]) * inverse, mapped(mapping[1]) * inverse}, inverse};
}

void find_footprints(const Mapping& shared, const Rows& rows, int y, int width, const Footprints& out) {
    const Floats d;
    const float *last_row = rows[0], *row = rows[1], *next_row = rows[2];
    const Mapping mapping = shared;
    for (int x = 0; x < width; x += lanes(d)) {
        const Real depth = hn::LoadU(d, row + x);
        const Place place = map_pixels(mapping, x, y, depth);
        const auto slope = [&](int axis, int by) HWY_ATTR {
            return (all(mapping[axis][by]) - place.at[axis] * all(mapping[2][by])) * place.inverse;
        };
        const Real speed = hn::Max(hn::Abs(slope(0, 3)), hn::Abs(slope(1, 3)));
        const auto joined = [&](const float* neighbour) HWY_ATTR {
            const Real step = hn::LoadU(d, neighbour) - depth;
            return hn::IfThenElseZero(hn::Abs(step) * speed < all(kMostStretch), step);
        };
        const Real across = joined(row + x + 1), down = joined(next_row + x);
        const auto torn = [&](const float* before, const float* after) HWY_ATTR {
            const Real first = hn::LoadU(d, before) - depth, second = depth - hn::LoadU(d, after);
            return hn::And(first * second > all(0),
                           hn::Min(hn::Abs(first), hn::Abs(second)) * speed >= all(kMostStretch));
        };
        Real largest = hn::IfThenElseZero(
            hn::Or(torn(row + x - 1, row + x + 1), torn(last_row + x, next_row + x)), all(kLargestFootprint));
        HWY_UNROLL(2)
        for (int axis = 1; axis >= 0; --axis) {
            const Real half = (hn::Abs(slope(axis, 0)) + hn::Abs(slope(axis, 1))) * all(0.501F);
            const Real first = across * slope(axis, 3), second = down * slope(axis, 3);
            const Real low = place.at[axis] - half + hn::Min(first, all(0)) + hn::Min(second, all(0));
            Real high = place.at[axis] + half + hn::Max(first, all(0)) + hn::Max(second, all(0));
            largest = hn::Max(largest, half);
            if (axis == 0) high = hn::IfThenElse(largest < all(kLargestFootprint / 2), high, all(-1));
            hn::StoreU(hn::ConvertTo(Ints(), hn::Ceil(hn::Clamp(low, all(-1e6F), all(1e6F)))), Ints(),
                       (axis == 0 ? out.left : out.top) + x);
            hn::StoreU(hn::ConvertTo(Ints(), hn::Floor(hn::Clamp(high, all(-1e6F), all(1e6F)))), Ints(),
                       (axis == 0 ? out.right : out.bottom) + x);
        }
        hn::StoreU(depth * place.inverse, d, out.depth + x);
    }
}

void soften_outlines(const Rows& colours, const Rows& depths, float outline, int width, float* to) {
    const Floats d;
    for (int x = 0; x < width; x += lanes(d)) {
        const Real colour = hn::LoadU(d, colours[1] + x), depth = hn::LoadU(d, depths[1] + x);
        const auto pull = [&](int row, int step) HWY_ATTR {
            return hn::IfThenElseZero(hn::Abs(hn::LoadU(d, depths[row] + x + step) - depth) > all(outline),
                                      hn::LoadU(d, colours[row] + x + step) - colour);
        };
        hn::StoreU(colour + all(kSoftening) * (pull(1, -1) + pull(1, 1) + pull(0, 0) + pull(2, 0)), d,
                   to + x);
    }
}

void weigh_source(const float* depth, float weight, const float* nearest, float tolerance, int width,
                  float* weights, float* total) {
    const Floats d;
    for (int x = 0; x < width; x += lanes(d)) {
        const auto shows =
            hn::LoadU(d, depth + x) >= hn::Max(hn::LoadU(d, nearest + x) - all(tolerance), all(0));
        const Real share = hn::IfThenElseZero(shows, all(weight));
        hn::StoreU(share, d, weights + x);
        hn::StoreU(hn::LoadU(d, total + x) + share, d, total + x);
    }
}

HWY_INLINE std::array<Real, 4> cubic_weights(Real t) {
    const Real rest = all(1) - t, outer = all(kSharpness) * t * rest;
    const Real second = (all(kSharpness + 2) * t - all(kSharpness + 3)) * t * t + all(1);
    return {outer * rest, second, all(1) - outer - second, outer * t};
}

// One gather fetches four bytes of a row: all of its taps, or half of them.
template <int kBits>
HWY_INLINE void add_samples(const Mapping back, const Texture texture, const float* depth,
                            const float* weights, int y, int width, float* sum) {
    const Floats d;
    const Ints ints;
    constexpr int kInWord = 32 / kBits;
    for (int x = 0; x < width; x += lanes(d)) {
        const Real weight = hn::LoadU(d, weights + x);
        if (hn::AllTrue(d, weight == all(0))) continue;
        const Place place = map_pixels(back, x, y, hn::LoadU(d, depth + x));
        // Written so that what is no number lands on an edge too.
        const auto within = [](Real value, int size) HWY_ATTR {
            return hn::IfThenElse(value > all(-1), hn::Min(value, all(static_cast<float>(size))), all(-1));
        };
        const Real u = within(place.at[0], texture.width), v = within(place.at[1], texture.height),
                   column = hn::Floor(u), line = hn::Floor(v);
        const auto offset = hn::ConvertTo(ints, line) * hn::Set(ints, static_cast<int32_t>(texture.stride)) +
                            hn::ShiftLeft<kBits / 16>(hn::ConvertTo(ints, column));
        const std::array<Real, 4> across = cubic_weights(u - column), down = cubic_weights(v - line);
        Real colour = all(0);
        HWY_UNROLL(4)
        for (int row = 0; row < 4; ++row) {
            Real along = all(0);
            HWY_UNROLL(2)
            for (int first = 0; first < 4; first += kInWord) {
                auto word = hn::GatherOffset(
                    ints,
                    reinterpret_cast<const int32_t*>(texture.corner + (row - 1) * texture.stride +
                                                     (first - 1) * kBits / 8),
                    offset);
                HWY_UNROLL(4)
                for (int tap = first; tap < first + kInWord; ++tap, word = hn::ShiftRight<kBits>(word))
                    along = along +
                            hn::ConvertTo(d, hn::And(word, hn::Set(ints, (1 << kBits) - 1))) * across[tap];
            }
            colour = colour + along * down[row];
        }
        hn::StoreU(hn::LoadU(d, sum + x) + colour * weight, d, sum + x);
    }
}

void add_colour(const Mapping& back, const Texture& texture, const float* depth, const float* weights, int y,
                int width, float* sum) {
    if (texture.deep) return add_samples<16>(back, texture, depth, weights, y, width, sum);
    add_samples<8>(back, texture, depth, weights, y, width, sum);
}

}  // namespace ff3d::rig::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace ff3d::rig {

HWY_EXPORT(find_footprints);
HWY_EXPORT(weigh_source);
HWY_EXPORT(add_colour);
HWY_EXPORT(soften_outlines);

void soften_outlines(const Rows& colours, const Rows& depths, float outline, int width, float* to) {
    HWY_DYNAMIC_DISPATCH(soften_outlines)(colours, depths, outline, width, to);
}

void find_footprints(const Mapping& mapping, const Rows& rows, int y, int width, const Footprints& out) {
    HWY_DYNAMIC_DISPATCH(find_footprints)(mapping, rows, y, width, out);
}

void weigh_source(const float* depth, float weight, const float* nearest, float tolerance, int width,
                  float* weights, float* total) {
    HWY_DYNAMIC_DISPATCH(weigh_source)(depth, weight, nearest, tolerance, width, weights, total);
}

void add_colour(const Mapping& back, const Texture& texture, const float* depth, const float* weights, int y,
                int width, float* sum) {
    HWY_DYNAMIC_DISPATCH(add_colour)(back, texture, depth, weights, y, width, sum);
}

}  // namespace ff3d::rig
#endif
