#include "filters/render/general/warp.h"

#include "core/row_cache.h"

namespace ff3d::rig {
namespace {

// Whether any of a source row can land in the target's rows [top, bottom).
bool may_reach(const Mapping& mapping, const DisparityRange& values, int y, int width, int top, int bottom) {
    double highest = HUGE_VAL, lowest = -HUGE_VAL;
    for (int corner = 0; corner < 4; ++corner) {
        const auto mapped = [&](const std::array<float, 4>& row) {
            return 1.0 * row[0] * (corner % 2 * width) + 1.0 * row[1] * y + row[2] +
                   row[3] * std::max(corner < 2 ? values.min : values.max, 0.0);
        };
        if (mapped(mapping[2]) <= 0) return true;
        highest = std::min(highest, mapped(mapping[1]) / mapped(mapping[2]));
        lowest = std::max(lowest, mapped(mapping[1]) / mapped(mapping[2]));
    }
    return highest - kLargestFootprint < bottom && lowest + kLargestFootprint > top;
}

void stamp(const Footprints& prints, int count, const Plane<float>& to, int top, int bottom) {
    const auto raise = [](float& held, float depth) { held = std::max(held, depth); };
    for (int x = 0; x < count; ++x) {
        const int left = std::max(prints.left[x], 0), right = std::min(prints.right[x], to.width - 1);
        const int upper = std::max(prints.top[x], top), lower = std::min(prints.bottom[x], bottom - 1);
        const float depth = prints.depth[x];
        // Nearly all are one or two pixels each way, and writing some twice beats guessing which.
        if (static_cast<unsigned>((right - left) | (lower - upper)) <= 1) {
            float *first = to.row(upper), *second = to.row(lower);
            const std::array held{first[left], first[right], second[left], second[right]};
            first[left] = std::max(held[0], depth);
            first[right] = std::max(held[1], depth);
            second[left] = std::max(held[2], depth);
            second[right] = std::max(held[3], depth);
            continue;
        }
        for (int y = upper; y <= lower; ++y) {
            for (int column = left; column <= right; ++column) raise(to.at(column, y), depth);
        }
    }
}

}  // namespace

// Each thread owns a band of the target, and goes through the source rows that may reach it.
void warp_depth(const DepthPlane& map, const DisparityRange& values, const Mapping& mapping,
                const Plane<float>& to, Executor& executor) {
    const int bands = std::clamp(to.height / 64, 1, executor.threads());
    executor.run(bands, [&](int band) {
        const int top = to.height * band / bands, bottom = to.height * (band + 1) / bands, width = map.width;
        fill_plane(to.crop({0, top, to.width, bottom - top}), kNoDepth);
        const Row<float> depth(width);
        RowCache<float> cache(map.size(), 3);
        const Row<int32_t> left(width), right(width), upper(width), lower(width);
        const Footprints prints{left.data(), right.data(), upper.data(), lower.data(), depth.data()};
        const auto load = [&, min = static_cast<float>(values.min), step = static_cast<float>(values.step())](
                              int y, float* into) {
            std::transform(map.row(y), map.row(y) + width, into,
                           [=](uint16_t code) { return std::max(min + step * code, 0.0F); });
        };
        for (int y = 0; y < map.height; ++y) {
            if (!may_reach(mapping, values, y, width, top, bottom)) continue;
            find_footprints(mapping, {cache.get(y - 1, load), cache.get(y, load), cache.get(y + 1, load)}, y,
                            width, prints);
            stamp(prints, width, to, top, bottom);
        }
    });
}

}  // namespace ff3d::rig
