#include "filters/depth/import/merge_plan.h"

#include <algorithm>

#include "core/limits.h"

namespace ff3d {

MergePlan::MergePlan(MergeOptions options) : options_(std::move(options)) {
    if (options_.packing == LayoutKind::kQuilt) {
        check_view_count(options_.grid.area());
        options_.in.assign(options_.grid.area(), 'v');
    }
    const std::string& in = options_.in;
    require(
        in.starts_with('v') && in.find_first_not_of("vd") == std::string::npos &&
            in.find("dd") == std::string::npos,
        "in=", in,
        " is not accepted: give v for each view, and d after each view that has depth, as in vd, vv or vdvd");
    parts_ = static_cast<int>(in.size());
    for (int part = 0; part < parts_; ++part) {
        if (in[part] == 'v') {
            views_.push_back({part});
        } else {
            views_.back().depth = part;
        }
    }
    const int count = static_cast<int>(views_.size());
    check_view_count(count);
    if (options_.reverse) std::reverse(views_.begin(), views_.end());
    require(!options_.half || (packed() && options_.packing != LayoutKind::kQuilt),
            "half needs packed=h or packed=v");

    base_ = options_.base < 0 ? default_base_view(count) : options_.base;
    require(base_ < count, "base=", base_, ", but the views are numbered 0 to ", count - 1);
    const std::vector<double>& positions = options_.positions;
    require(positions.empty() || positions.size() == views_.size(), "positions has ", positions.size(),
            " numbers, but there are ", count, " views");
    require(std::adjacent_find(positions.begin(), positions.end(), std::greater_equal()) == positions.end(),
            "positions must rise from left to right; add reverse=1 if the inputs come right to left");
}

Size MergePlan::grid() const {
    switch (options_.packing) {
        case LayoutKind::kSideBySide: return {parts_, 1};
        case LayoutKind::kTopBottom: return {1, parts_};
        case LayoutKind::kQuilt: return options_.grid;
        default: return {1, 1};
    }
}

Size MergePlan::view_size(Size input) const {
    const Size part = region(0, input, false).size();
    require(!part.empty(), "the input (", input, ") is too small to hold ", parts_, " parts");
    return options_.half ? input : part;
}

Rect MergePlan::region(int part, Size input, bool swapped) const {
    if (!packed()) return {0, 0, input.width, input.height};
    if (swapped && options_.in == "vv") part = 1 - part;
    return tile_in(input, grid(), part, options_.packing == LayoutKind::kQuilt);
}

SceneInfo MergePlan::describe(const PictureFormat& format, const std::vector<Size>& input_sizes) const {
    SceneInfo info =
        even_row(format, view_size(input_sizes[base_input()]), static_cast<int>(views_.size()), false);
    info.base = base_;
    for (int index = 0; index < info.view_count(); ++index) {
        const auto [texture, depth] = views_[index];
        const Size size = view_size(input_sizes[input_of(texture)]);
        require(size == info.size, "input ", texture, " is ", size, " but the base view is ", info.size,
                "; views must have one size, so put scale=", info.size.width, ':', info.size.height,
                " before it");
        if (!options_.positions.empty()) info.views[index].position = options_.positions[index];
        if (depth < 0) continue;
        const Size map = region(depth, input_sizes[input_of(depth)], false).size();
        check_size(map, "a depth map");
        info.views[index].depth_size = {std::min(map.width, size.width), std::min(map.height, size.height)};
    }
    info.validate();
    return info;
}

}  // namespace ff3d
