// A scene is the contents of one MVD frame: its views, their depth maps and their geometry.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <vector>

#include "core/capture.h"
#include "core/executor.h"
#include "core/geometry.h"
#include "core/picture.h"
#include "core/rig.h"

namespace ff3d {

struct ViewInfo {
    double position = 0;
    // The size of the view's depth map, or empty if it has none. A map covers the whole view. It may be
    // smaller than the view, but never larger.
    Size depth_size{};
    // The code that means "unknown" in the map, if it has such samples.
    std::optional<uint16_t> unknown{};

    bool has_depth() const { return !depth_size.empty(); }
    bool operator==(const ViewInfo&) const = default;
};

// A scene's description, without its pixel data.
struct SceneInfo {
    PictureFormat format;  // of every view
    Size size;
    std::vector<ViewInfo> views{};  // from the left
    int base = 0;
    DisparityRange range{};
    // Distance is focal * baseline / disparity; both are 0 where depth is relative.
    double focal = 0;
    double baseline = 0;
    // Whether parts were lost to damage. The user has then been warned.
    bool incomplete = false;
    // The JPEG that a photo's left view came from, for its metadata and so that it need not be coded again.
    std::shared_ptr<const std::vector<uint8_t>> source_jpeg{};
    Rig rig{};
    // A 2D picture among 3D frames; see core/flat_scene.h.
    bool flat = false;
    Capture capture{};

    int view_count() const { return static_cast<int>(views.size()); }
    bool has_depth() const;
    // Throws unless this describes a scene within the limits.
    void validate() const;
    // The same scene at another size: disparities scale, and maps shrink where they must.
    SceneInfo resized(Size new_size) const;
    bool operator==(const SceneInfo&) const = default;
};

// Throws, naming what to add, unless some view has depth.
void require_depth(const SceneInfo& info);

// Throws, naming what to add, unless the views lie on an ideal row.
void require_row(const SceneInfo& info);

// The middle view, or the left of the two in the middle.
constexpr int default_base_view(int views) { return (views - 1) / 2; }

// Describes views at the positions 0, 1, 2, ..., with or without full-size depth maps.
SceneInfo even_row(const PictureFormat& format, Size size, int views, bool with_depth);

// A non-owning view of a scene's pictures and depth maps, both indexed by view.
struct Scene {
    SceneInfo info;
    std::vector<Picture> textures;
    std::vector<DepthPlane> depths;  // an empty plane for a view without depth

    const Picture& base() const { return textures[info.base]; }
};

// Wraps a picture as a scene of one view without depth.
inline Scene lone_view(const Picture& picture) {
    return {even_row(picture.format, picture.size, 1, false), {picture}, {DepthPlane{}}};
}

// Copies all but the base view, between scenes of one shape.
void copy_attachments(const Scene& from, const Scene& to, Executor& executor);

// Copies or resizes a depth map without inventing values.
void resize_depth(const DepthPlane& from, const DepthPlane& to, Executor& executor);

}  // namespace ff3d
