#include "filters/render/layout/region.h"

#include <array>

#include "core/rows.h"

namespace ff3d {
namespace {

// One axis of the copy of one plane.
struct Axis {
    int first = 0, last = 0;  // source samples that hold nothing from outside the area
    int to_first = 0, count = 0;
    int start = 0;         // the source sample under to_first
    bool between = false;  // whether each target sample lies half way to the next source sample

    Axis(int from, int length, int from_size, int to, int shift) {
        const int end = from + length;
        last = std::max((end == from_size ? ceil_shift(end, shift) : end >> shift) - 1, from >> shift);
        first = std::min(ceil_shift(from, shift), last);
        to_first = ceil_shift(to, shift);
        count = ceil_shift(to + length, shift) - to_first;
        const int pixel = (to_first << shift) - to + from;
        start = pixel >> shift;
        between = pixel != start << shift;
    }
    int source(int index) const { return std::clamp(start + index, first, last); }
    bool is_plain() const { return !between && start >= first && start + count - 1 <= last; }
};

void interpolate_rows(const SamplePlane& from, const Axis& columns, const Axis& rows, const SamplePlane& to,
                      int begin, int end) {
    const SamplePlane usable = from.crop({columns.first, 0, columns.last - columns.first + 1, from.height});
    const Row<float> mixed(usable.width + 1);
    const Row<float> result(to.width);
    const std::array halves{0.5F, 0.5F};
    for (int y = begin; y < end; ++y) {
        if (rows.between && rows.source(y) != rows.source(y + 1)) {
            weigh_rows(usable, rows.source(y), halves, mixed.data());
        } else {
            load_row(usable, rows.source(y), mixed.data());
        }
        extend_row(mixed.data(), usable.width);
        const float* left = mixed.data() + columns.start - columns.first;
        const float* right = left + (columns.between ? 1 : 0);
        for (int x = 0; x < to.width; ++x) result[x] = (left[x] + right[x]) / 2;
        store_row(result.data(), to, y);
    }
}

}  // namespace

void copy_region(const Picture& from, Rect area, const Picture& to, int x, int y, Executor& executor) {
    const PictureFormat& format = to.format;
    executor.for_bands(area.height, [&](int band_begin, int band_end) {
        for (int index = 0; index < format.planes(); ++index) {
            const Axis columns(area.x, area.width, from.size.width, x, format.shift_x(index));
            const Axis rows(area.y, area.height, from.size.height, y, format.shift_y(index));
            const SamplePlane target =
                to.plane(index).crop({columns.to_first, rows.to_first, columns.count, rows.count});
            const int begin = band_begin * rows.count / area.height;
            const int end = band_end * rows.count / area.height;
            if (columns.is_plain() && rows.is_plain()) {
                copy_samples(
                    from.plane(index).crop({columns.start, rows.start + begin, columns.count, end - begin}),
                    target.crop({0, begin, columns.count, end - begin}));
            } else {
                interpolate_rows(from.plane(index), columns, rows, target, begin, end);
            }
        }
    });
}

}  // namespace ff3d
