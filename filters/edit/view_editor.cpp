#include "filters/edit/view_editor.h"

#include "core/error.h"
#include "filters/edit/edit_kernels.h"

namespace ff3d {
namespace {

double span_of(const SceneInfo& scene) {
    return scene.view_count() > 1 ? scene.views.back().position - scene.views.front().position : 1;
}

// What turns the disparities of `view` into those of `lead`.
double disparity_ratio(const EditedView& lead, const EditedView& view) {
    require_matching_views(*lead.origin, *view.origin);
    require(lead.origin->has_depth() == view.origin->has_depth(),
            "one input has depth and another has none; add depthest to that one");
    require(lead.origin->rig.is_row == view.origin->rig.is_row &&
                (lead.origin->rig.is_row || lead.origin->rig == view.origin->rig),
            "the inputs come from different camera rigs; add mvdrectify to each");
    const Placement between = view.placement.after(lead.placement.inverse());
    require(
        lead.origin->view_count() == 1 || (between.keeps_rows() && !between.reverses_rows()),
        "a mirrored or turned input has its eyes in another order than the one that it meets; mirror it in "
        "an mvdapply of its own first");
    return view.placement.disparity_factor() * span_of(*view.origin) /
           (lead.placement.disparity_factor() * span_of(*lead.origin));
}

// Whether every corner of the result lies within the picture.
bool covers(Size picture, const Placement& placement, Size result) {
    const Placement back = placement.inverse();
    for (const double x : {0.5, result.width - 0.5}) {
        for (const double y : {0.5, result.height - 0.5}) {
            const double column = back.xx * x + back.xy * y + back.dx,
                         row = back.yx * x + back.yy * y + back.dy;
            if (column < 0 || column > picture.width || row < 0 || row > picture.height) return false;
        }
    }
    return true;
}

}  // namespace

void require_matching_views(const SceneInfo& first, const SceneInfo& second) {
    if (first.incomplete || second.incomplete) return;
    require(first.view_count() == second.view_count(), "one scene has ", first.view_count(),
            " views and another has ", second.view_count(), "; give them the same first, with dibr=views=N");
    const auto share = [](const SceneInfo& scene, int view) {
        return (scene.views[view].position - scene.views.front().position) / span_of(scene);
    };
    for (int view = 0; view < first.view_count(); ++view) {
        require(std::abs(share(first, view) - share(second, view)) < 0.01,
                "the scenes' views are spaced differently; space them evenly first, with dibr=views=N");
    }
}

EditedView EditedView::resized(Size new_size) const {
    return {new_size, origin, index, Placement::stretch(size, new_size).after(placement), depth};
}

DepthMap ViewEditor::new_map(const DepthMap& like, Size size) {
    const std::shared_ptr<PlaneBuffer<uint16_t>> buffer = buffers_.take();
    return {buffer->reshape(size), like.range, like.unknown, buffer};
}

DepthMap ViewEditor::in_range(const DepthMap& map, const DisparityRange& range, bool zero_is_unknown) {
    const std::optional<uint16_t> unknown = zero_is_unknown ? std::optional<uint16_t>(0) : std::nullopt;
    if (map.range == range && map.unknown == unknown) return map;
    DepthMap result = new_map({{}, range, unknown}, map.codes.size());
    recode(map, range, zero_is_unknown, result.codes);
    return result;
}

EditedView ViewEditor::placed(const EditedView& view, const Placement& placement, Size size) {
    EditedView result{size, view.origin, view.index, placement.after(view.placement), view.depth};
    if (view.depth.empty()) return result;
    const Placement of_map = placement.after(Placement::stretch(view.depth.codes.size(), view.size));
    const bool covered = covers(view.size, placement, size);
    const Rect window{-round_to_int(of_map.dx), -round_to_int(of_map.dy), size.width, size.height};
    if (covered && of_map.xx == 1 && of_map.yy == 1 && of_map.xy == 0 && of_map.yx == 0 &&
        of_map.dx == -window.x && of_map.dy == -window.y) {
        result.depth.codes = view.depth.codes.crop(window);
        return result;
    }
    DepthMap map = view.depth;
    if (const DisparityRange range = map.range.including(0); !covered && range != map.range)
        map = in_range(map, range, map.unknown.has_value());
    result.depth = new_map(map, size);
    place_codes(map.codes, of_map, known_code(map.range, map.unknown, 0), result.depth.codes);
    return result;
}

// The median keeps the other field's depth where it lies between its neighbours, as it does where nothing
// moves.
EditedView ViewEditor::deinterlaced(const EditedView& view, int kept_parity) {
    const DepthPlane from = view.depth.codes;
    if (from.height != view.size.height || from.height < 2) return view;
    EditedView result = view;
    result.depth = new_map(view.depth, from.size());
    for (int y = 0; y < from.height; ++y) {
        if (y % 2 == kept_parity) {
            std::copy_n(from.row(y), from.width, result.depth.codes.row(y));
        } else {
            median_of_rows(from.row(y > 0 ? y - 1 : 1), from.row(y),
                           from.row(y + 1 < from.height ? y + 1 : y - 1), from.width,
                           result.depth.codes.row(y));
        }
    }
    return result;
}

ViewEditor::CommonMaps ViewEditor::unify_maps(std::span<const Layer> layers, Size size,
                                              bool needs_screen_plane) {
    const auto first =
        std::ranges::find(layers, false, [](const Layer& layer) { return layer.view.is_flat(); });
    if (first == layers.end()) return {{size}, {}};
    const EditedView& lead = first->view;
    CommonMaps common{
        {size, lead.origin, lead.index, Placement::shift(first->x, first->y).after(lead.placement)}, {}};
    DisparityRange range = needs_screen_plane ? lead.depth.range.including(0) : lead.depth.range;
    bool has_unknown = false, has_depth = true;
    for (const Layer& layer : layers) {
        DepthMap& map = common.maps.emplace_back(layer.view.depth);
        map.range =
            layer.view.is_flat() ? DisparityRange{} : map.range.scaled(disparity_ratio(lead, layer.view));
        range = range.including(map.range.min).including(map.range.max);
        has_unknown = has_unknown || map.unknown;
        has_depth = has_depth && (layer.view.is_flat() || !map.empty());
    }
    if (!has_depth) return {common.result, {}};
    DepthMap& result = common.result.depth =
        new_map({{}, range, has_unknown ? std::optional<uint16_t>(0) : std::nullopt}, size);
    for (size_t index = 0; index < layers.size(); ++index) {
        DepthMap& map = common.maps[index];
        const Size wanted = layers[index].view.size;
        if (map.empty()) {
            // One row serves for all.
            map = new_map(result, {wanted.width, 1});
            fill_plane(map.codes, known_code(range, result.unknown, 0));
            map.codes = {map.codes.data, 0, wanted.width, wanted.height};
            continue;
        }
        map = in_range(map, range, has_unknown);
        if (map.codes.size() != wanted) map = placed({wanted, nullptr, 0, {}, map}, {}, wanted).depth;
    }
    return common;
}

EditedView ViewEditor::woven(std::span<const EditedView> views, std::span<const RowSource> rows) {
    std::vector<Layer> layers;
    for (const EditedView& view : views) layers.push_back({view});
    const Size size{views[0].size.width, static_cast<int>(rows.size())};
    auto [result, maps] = unify_maps(layers, size, false);
    result.placement = Placement::stretch(views[0].size, size).after(result.placement);
    const DepthMap& depth = result.depth;
    for (int y = 0; y < depth.codes.height; ++y) {
        // A black row between two others belongs to their picture.
        const RowSource source =
            rows[y].view >= 0 ? rows[y] : rows[y > 0 ? y - 1 : std::min(1, size.height - 1)];
        std::copy_n(maps[std::max(source.view, 0)].codes.clamped_row(source.row), size.width,
                    depth.codes.row(y));
    }
    return result;
}

EditedView ViewEditor::mixed(const EditedView& first, const EditedView& second, double share) {
    const std::array layers{Layer{first}, Layer{second}};
    const auto [result, maps] = unify_maps(layers, first.size, false);
    const DepthMap& depth = result.depth;
    for (int y = 0; y < depth.codes.height; ++y) {
        mix_rows(maps[0].codes.row(y), maps[1].codes.row(y), static_cast<float>(share),
                 depth.unknown.has_value(), depth.codes.width, depth.codes.row(y));
    }
    return result;
}

EditedView ViewEditor::stacked(std::span<const Layer> layers, Size size) {
    const Layer& lowest = layers[0];
    const bool covered =
        lowest.mask.empty() && covers(lowest.view.size, Placement::shift(lowest.x, lowest.y), size);
    const auto [result, maps] = unify_maps(layers, size, !covered);
    const DepthMap& depth = result.depth;
    if (!covered) fill_plane(depth.codes, known_code(depth.range, depth.unknown, 0));
    for (size_t index = 0; index < maps.size(); ++index) {
        const Layer& layer = layers[index];
        const int64_t x = layer.x, y = layer.y;
        const auto left = static_cast<int>(std::clamp<int64_t>(x, 0, size.width));
        const auto width =
            static_cast<int>(std::clamp<int64_t>(x + layer.view.size.width, 0, size.width) - left);
        const auto bottom = static_cast<int>(std::clamp<int64_t>(y + layer.view.size.height, 0, size.height));
        for (int row = std::max(layer.y, 0); row < bottom && width > 0; ++row) {
            const uint16_t* from = &maps[index].codes.at(left - layer.x, row - layer.y);
            if (layer.mask.empty()) {
                std::copy_n(from, width, &depth.codes.at(left, row));
            } else {
                cover_row(from, &layer.mask.at(left - layer.x, row - layer.y), layer.threshold, width,
                          &depth.codes.at(left, row));
            }
        }
    }
    return result;
}

EditedScene describe_edited(std::span<const EditedView> views, bool full_maps) {
    const EditedView& lead = views[0];
    SceneInfo info = *lead.origin;
    std::vector<int> pictures;
    for (int index = 0; index < info.view_count(); ++index) {
        const auto view = std::ranges::find(views, index, &EditedView::index);
        require(view != views.end(), "the frame has more views than the first");
        pictures.push_back(static_cast<int>(view - views.begin()));
        const Size map = view->depth.codes.size();
        info.views[index].depth_size =
            full_maps && !map.empty()
                ? lead.size
                : Size{std::min(map.width, lead.size.width), std::min(map.height, lead.size.height)};
        info.views[index].unknown = view->depth.unknown;
        if (!map.empty()) info.range = view->depth.range;
    }
    if (lead.placement.reverses_rows()) std::ranges::reverse(pictures);
    return {placed_scene(info, lead.placement, lead.size), pictures};
}

void write_depth(const EditedView& view, const DepthPlane& to) {
    if (!to.empty())
        place_codes(view.depth.codes, Placement::stretch(view.depth.codes.size(), to.size()), 0, to);
}

}  // namespace ff3d
