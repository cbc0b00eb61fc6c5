#include "filters/render/holes/row_fill.h"

#include "core/depth_fill.h"

namespace ff3d {

void close_depth_holes(uint16_t* codes, int width, int tolerance, int32_t* scratch,
                       std::vector<Hole>& holes) {
    holes.clear();
    const int count = find_stretches(codes, width, kHole, scratch);
    for (int index = 0; index < count; index += 2) {
        const int begin = scratch[index];
        const int end = scratch[index + 1];
        constexpr int kBorder = kMaxCode + 1;
        const int left = begin > 0 ? codes[begin - 1] : kBorder;
        const int right = end < width ? codes[end] : kBorder;
        const int code = std::min(left, right) == kBorder ? kHole + 1 : std::min(left, right);
        const int max_code = std::min(code + tolerance, kMaxCode);
        holes.push_back({begin, end, left <= max_code, right <= max_code, static_cast<uint16_t>(max_code)});
        std::fill(codes + begin, codes + end, static_cast<uint16_t>(code));
    }
}

void fill_holes(std::span<const Hole> holes, const uint16_t* codes, int width, int16_t* levels) {
    for (size_t index = 0; index < holes.size(); ++index) {
        const Hole& hole = holes[index];
        const int next_hole = index + 1 < holes.size() ? holes[index + 1].begin : width;
        // The pixel at the rim may keep a trace of the foreground; the one behind it dilutes that.
        const auto background = [&](int rim, int behind) {
            const bool usable = behind >= 0 && behind < next_hole && codes[behind] <= hole.max_code;
            return usable ? (levels[rim] + levels[behind]) / 2 : levels[rim];
        };
        if (hole.from_left && hole.from_right) {
            const int left = background(hole.begin - 1, hole.begin - 2);
            const float step = static_cast<float>(background(hole.end, hole.end + 1) - left) /
                               static_cast<float>(hole.end - hole.begin + 1);
            for (int x = hole.begin; x < hole.end; ++x)
                levels[x] = static_cast<int16_t>(
                    left + static_cast<int>(step * static_cast<float>(x - hole.begin + 1)));
        } else if (hole.from_left || hole.from_right) {
            const int level = hole.from_left ? background(hole.begin - 1, hole.begin - 2)
                                             : background(hole.end, hole.end + 1);
            std::fill(levels + hole.begin, levels + hole.end, static_cast<int16_t>(level));
        }
    }
}

}  // namespace ff3d
