// Where mvdmerge finds each view and each depth map among its inputs.
#pragma once

#include <string>
#include <vector>

#include "core/scene.h"
#include "filters/render/layout/layout.h"

namespace ff3d {

// The fields are mvdmerge's options.
struct MergeOptions {
    std::string in = "vd";
    LayoutKind packing = LayoutKind::kNone;  // side by side, top and bottom, or a quilt
    Size grid{};
    bool half = false;
    bool reverse = false;
    int base = -1;
    std::vector<double> positions{};
};

class MergePlan {
public:
    // A part is an input, or a tile of the only input.
    struct ViewParts {
        int texture = 0;
        int depth = -1;
    };

    explicit MergePlan(MergeOptions options);

    bool packed() const { return options_.packing != LayoutKind::kNone; }
    int inputs() const { return packed() ? 1 : parts_; }
    int input_of(int part) const { return packed() ? 0 : part; }
    bool is_depth_input(int input) const { return !packed() && options_.in[input] == 'd'; }
    bool has_depth() const { return parts_ > static_cast<int>(views_.size()); }
    // From left to right.
    const std::vector<ViewParts>& views() const { return views_; }
    int base() const { return base_; }
    int base_input() const { return input_of(views_[base_].texture); }

    // The size of a view, given that of the base view's input.
    Size view_size(Size input) const;
    // Where a part lies in its input. `swapped` is a Stereo3D tag's claim that the right eye comes first.
    Rect region(int part, Size input, bool swapped) const;
    // Describes the scene that inputs of these sizes give. The range and the unknown codes are left for the
    // importer.
    SceneInfo describe(const PictureFormat& format, const std::vector<Size>& input_sizes) const;

private:
    Size grid() const;

    MergeOptions options_;
    int parts_ = 0;
    std::vector<ViewParts> views_;
    int base_ = 0;
};

}  // namespace ff3d
