// The state of one of mvdmerge's depth inputs: its colour map, the area that it covers, and the warnings
// about it.
#pragma once

#include <string>
#include <utility>
#include <vector>

#include "filters/depth/import/colour_map.h"
#include "filters/depth/import/depth_kernels.h"

namespace ff3d {

struct LogMessage {
    bool is_warning;
    std::string text;
};

class DepthSource {
public:
    // `colour_map` is mvdmerge's option.
    explicit DepthSource(std::string colour_map) : colour_map_(std::move(colour_map)) {}

    // Decodes false colour, or returns `samples` as they are. They are the first plane of `picture`, which is
    // empty for floating point.
    DepthSamples read(const DepthSamples& samples, const Picture& picture, const Picture& view,
                      Executor& executor);

    // The part of the view that the map covers: all of it, or the picture between black bars.
    // `view_pixel_aspect` and `map_pixel_aspect` say how each is shown.
    Rect coverage(Size map, double map_pixel_aspect, const Picture& view, double view_pixel_aspect);

    // Returns the new messages for the log. Each is given only once in a clip.
    std::vector<LogMessage> take_messages() { return std::exchange(messages_, {}); }

private:
    void recognise(const Picture& picture, const Picture& view);

    std::string colour_map_;
    bool recognised_ = false;
    bool compared_ = false;
    std::optional<ColourMapDecoder> decoder_;
    PlaneBuffer<uint16_t> decoded_;
    std::optional<Rect> coverage_;
    std::vector<LogMessage> messages_;
};

}  // namespace ff3d
