#include "core/bars.h"

#include <functional>

#include "core/colour.h"

namespace ff3d {
namespace {

// In 8-bit levels above black: what ringing beside the picture may reach, and what counts as lit.
constexpr int kMostRinging = 20, kLit = 8;

// The share of the pixels that are so many levels above black. RGB is lit if any plane is.
double share_above(const Picture& picture, int levels, bool stop_at_first) {
    const PictureFormat& format = picture.format;
    const int limit = round_to_int(rgb_to_samples(format)({0, 0, 0})[0]) + (levels << (format.bits - 8));
    int64_t most = 0;
    for (int index = 0; index < (format.model == ColourModel::kRgb ? 3 : 1); ++index) {
        int64_t count = 0;
        picture.plane(index).visit([&](auto plane) {
            for (int y = 0; y < plane.height && (count == 0 || !stop_at_first); ++y)
                count += std::count_if(plane.row(y), plane.row(y) + plane.width,
                                       [=](int value) { return value > limit; });
        });
        most = std::max(most, count);
    }
    return static_cast<double>(most) / static_cast<double>(std::max<int64_t>(picture.size.area(), 1));
}

// How many lines from each end are bars; 0 if the two do not make a pair.
int bar_thickness(int length, const std::function<Picture(int)>& line) {
    constexpr int kThinnest = 4;
    const auto is_bar = [&](int index) {
        return share_above(line(index), kMostRinging, true) == 0 &&
               share_above(line(index), kLit, false) < 0.1;
    };
    int first = 0, last = 0;
    while (3 * first < length + length / 8 && is_bar(first)) ++first;
    while (last <= first + kThinnest && last < length && is_bar(length - 1 - last)) ++last;
    const int thickness = round_up(std::max(first, last), 2);
    if (std::min(first, last) < kThinnest || std::abs(first - last) > kThinnest ||
        8 * thickness > 3 * length - 8)
        return 0;
    const auto is_edge = [&](int index) { return share_above(line(index), kLit, false) > 0.5; };
    return is_edge(thickness + 1) && is_edge(length - 2 - thickness) ? round_up(std::min(first, last), 2) : 0;
}

// Chroma plays no part, so the corner may lie anywhere.
Picture part_of(Picture picture, Rect area) {
    picture.format.chroma_shift_x = picture.format.chroma_shift_y = 0;
    if (picture.format.model == ColourModel::kYuv)
        picture.data[1] = picture.data[2] = picture.data[0],
        picture.stride[1] = picture.stride[2] = picture.stride[0];
    return picture.crop(area);
}

}  // namespace

bool is_black(const Picture& picture) { return share_above(picture, kMostRinging, true) == 0; }

bool has_bars_around(const Picture& picture, Rect active) {
    // The outermost pixel of the picture may have been rounded into a bar.
    const Size size = picture.size;
    const int across = std::max(active.x - 1, 0), down = std::max(active.y - 1, 0);
    return std::ranges::all_of(
        std::array{Rect{0, 0, size.width, down}, Rect{0, size.height - down, size.width, down},
                   Rect{0, 0, across, size.height}, Rect{size.width - across, 0, across, size.height}},
        [&](Rect bar) { return bar.size().empty() || is_black(part_of(picture, bar)); });
}

Rect find_active_picture(const Picture& picture) {
    const Size size = picture.size;
    const int down = bar_thickness(size.height, [&](int y) {
        return part_of(picture, {0, y, size.width, 1});
    });
    const int across = down > 0 ? 0 : bar_thickness(size.width, [&](int x) {
        return part_of(picture, {x, 0, 1, size.height});
    });
    return {across, down, size.width - 2 * across, size.height - 2 * down};
}

}  // namespace ff3d
