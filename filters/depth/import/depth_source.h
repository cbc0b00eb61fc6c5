// One of mvdmerge's depth maps over a clip: how its samples are to be read, and what is suspicious about it.
#pragma once

#include <string>
#include <utility>
#include <vector>

#include "filters/depth/import/colour_map.h"
#include "filters/depth/import/depth_kernels.h"

namespace ff3d {

struct Remark {
    bool is_warning;
    std::string text;
};

class DepthSource {
public:
    // `colour_map` is mvdmerge's option.
    explicit DepthSource(std::string colour_map) : colour_map_(std::move(colour_map)) {}

    // `samples` are the first plane of `picture`, which is empty for floating point. Returns them, or what
    // the colours stand for.
    DepthSamples read(const DepthSamples& samples, const Picture& picture, const Picture& view,
                      Executor& executor);

    // The part of the view that the map covers: all of it, or the picture between black bars.
    // `view_pixel_aspect` and `map_pixel_aspect` say how each is shown.
    Rect coverage(Size map, double map_pixel_aspect, const Picture& view, double view_pixel_aspect);

    // Each is made once.
    std::vector<Remark> take_remarks() { return std::exchange(remarks_, {}); }

private:
    void recognise(const Picture& picture, const Picture& view);

    std::string colour_map_;
    bool recognised_ = false;
    bool compared_ = false;
    std::optional<ColourMapDecoder> decoder_;
    PlaneBuffer<uint16_t> decoded_;
    std::optional<Rect> coverage_;
    std::vector<Remark> remarks_;
};

}  // namespace ff3d
