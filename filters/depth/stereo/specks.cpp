#include "filters/depth/stereo/specks.h"

#include <cstdlib>
#include <vector>

namespace ff3d {
namespace {

// Stretches of a row, joined into islands by union-find.
class Islands {
public:
    struct Stretch {
        int y, begin, end;
        int parent;
        int area;
    };

    int add(int y, int x) {
        const int index = static_cast<int>(stretches_.size());
        stretches_.push_back({y, x, x, index, 0});
        return index;
    }
    void close(int index, int end) {
        stretches_[index].end = end;
        stretches_[root(index)].area += end - stretches_[index].begin;
    }
    void join(int first, int second) {
        const int kept = root(second);
        const int merged = root(first);
        if (kept == merged) return;
        stretches_[merged].parent = kept;
        stretches_[kept].area += stretches_[merged].area;
    }
    template <class Visit>
    void for_smaller_than(int area, const Visit& visit) {
        for (int index = 0; index < static_cast<int>(stretches_.size()); ++index) {
            if (stretches_[root(index)].area < area) visit(stretches_[index]);
        }
    }

private:
    int root(int index) {
        while (stretches_[index].parent != index)
            index = stretches_[index].parent = stretches_[stretches_[index].parent].parent;
        return index;
    }

    std::vector<Stretch> stretches_;
};

}  // namespace

void remove_specks(const DepthPlane& map, uint16_t invalid, int step, int min_area) {
    Islands islands;
    std::vector<int> labels(map.width, -1);
    for (int y = 0; y < map.height; ++y) {
        const uint16_t* row = map.row(y);
        const uint16_t* above = map.clamped_row(y - 1);
        for (int x = 0; x < map.width;) {
            if (row[x] == invalid) {
                labels[x++] = -1;
                continue;
            }
            const int label = islands.add(y, x);
            int joined = -1;
            do {
                if (labels[x] != joined && labels[x] >= 0 && std::abs(above[x] - row[x]) <= step)
                    islands.join(label, joined = labels[x]);
                labels[x++] = label;
            } while (x < map.width && row[x] != invalid && std::abs(row[x] - row[x - 1]) <= step);
            islands.close(label, x);
        }
    }
    islands.for_smaller_than(min_area, [&](const Islands::Stretch& speck) {
        std::fill(map.row(speck.y) + speck.begin, map.row(speck.y) + speck.end, invalid);
    });
}

}  // namespace ff3d
