#include "filters/render/holes/gaps.h"

namespace ff3d {

void Gaps::reset(int rows, int reach) {
    reach_ = reach;
    rows_.resize(rows);
    for (std::vector<Gap>& row : rows_) row.clear();
}

void Gaps::set_row(int y, std::span<const Hole> holes, const uint16_t* codes, int width) {
    // Narrower ones are cracks, and show nothing.
    constexpr int kNarrowest = 2;
    int left_limit = 0;
    for (size_t index = 0; index < holes.size(); ++index) {
        const Hole& hole = holes[index];
        if (hole.end - hole.begin < kNarrowest) continue;
        const auto next =
            std::find_if(holes.begin() + static_cast<ptrdiff_t>(index) + 1, holes.end(),
                         [](const Hole& other) { return other.end - other.begin >= kNarrowest; });
        const auto room = [&](int first, int direction, int most) {
            int count = 0;
            while (count < std::min(most, reach_) && codes[first + count * direction] <= hole.max_code)
                ++count;
            return count;
        };
        rows_[y].push_back({hole.begin, hole.end, codes[hole.begin],
                            hole.from_left ? room(hole.begin - 1, -1, hole.begin - left_limit) : 0,
                            hole.from_right
                                ? room(hole.end, 1, (next == holes.end() ? width : next->begin) - hole.end)
                                : 0});
        left_limit = hole.end;
    }
}

}  // namespace ff3d
