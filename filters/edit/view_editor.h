// Applies the geometry and the timing of a stock filter to a view's depth map.
#pragma once

#include <span>
#include <vector>

#include "core/pool.h"
#include "filters/edit/depth_map.h"

namespace ff3d {

// A picture inside mvdapply: where it came from, how it has been transformed, and its depth.
struct EditedView {
    Size size;
    // The scene that it came from. 2D material has none, and lies on the screen plane.
    std::shared_ptr<const SceneInfo> origin{};
    int index = -1;         // among the origin's views; -1 if it only stands in for one that damage has taken
    Placement placement{};  // from the origin's pixels
    // Covers the picture at any resolution. Its disparities are in the origin's pixels.
    DepthMap depth{};

    bool is_flat() const { return origin == nullptr; }
    EditedView resized(Size new_size) const;
};

// Filters that combine pictures need the same view of matching scenes, or flat pictures; otherwise these
// functions throw. An area that no picture covers lies on the screen plane.
class ViewEditor {
public:
    EditedView placed(const EditedView& view, const Placement& placement, Size size);
    // Keeps the rows of that parity, and interpolates the others.
    EditedView deinterlaced(const EditedView& view, int kept_parity);

    struct RowSource {
        int view = -1;  // -1 for a black row
        int row = 0;
    };
    EditedView woven(std::span<const EditedView> views, std::span<const RowSource> rows);

    // A dissolve, in which `second` has that share.
    EditedView mixed(const EditedView& first, const EditedView& second, double share);

    struct Layer {
        EditedView view;
        int x = 0, y = 0;
        // If given, the layer shows only where this is at least `threshold`. It has the layer's size.
        Plane<uint8_t> mask{};
        int threshold = 0;
    };
    // Later layers cover earlier ones.
    EditedView stacked(std::span<const Layer> layers, Size size);

private:
    // Their maps at their own sizes, with one range and one unknown code; and the result but for its codes.
    struct CommonMaps {
        EditedView result;
        std::vector<DepthMap> maps;
    };
    CommonMaps unify_maps(std::span<const Layer> layers, Size size, bool needs_screen_plane);
    DepthMap new_map(const DepthMap& like, Size size);
    DepthMap in_range(const DepthMap& map, const DisparityRange& range, bool zero_is_unknown);

    Pool<PlaneBuffer<uint16_t>> buffers_;
};

// Throws unless the two scenes have matching views, so that a filter can combine them view by view.
void require_matching_views(const SceneInfo& first, const SceneInfo& second);

// The scene that the edited pictures of all views make, and the index of each view's picture.
struct EditedScene {
    SceneInfo info;
    std::vector<int> pictures;
};
// With `full_maps`, the depth maps have the views' size.
EditedScene describe_edited(std::span<const EditedView> views, bool full_maps);
// Writes the view's map into the plane that describe_edited() has made room for.
void write_depth(const EditedView& view, const DepthPlane& to);

}  // namespace ff3d
