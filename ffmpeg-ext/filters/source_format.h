// Format negotiation that keeps the source's pixel format.
#pragma once

#include <optional>

#include "ffmpeg-ext/common/av.h"

namespace ff3d::av {

// The view format, with its range and matrix, that best keeps some other format.
struct SourceFormat {
    int format;
    AVColorSpace matrix;
    AVColorRange range;
    int original;  // AV_PIX_FMT_NONE if that is not yet decided

    static SourceFormat nearest(int original, AVColorSpace matrix, AVColorRange range);
};

// Finds the format of the source that feeds `link`. Returns nothing while the filters upstream have not
// stated their formats.
std::optional<SourceFormat> find_source_format(const AVFilterLink& link);

// Makes that format the only choice at one end of a link.
void state_format(const SourceFormat& format, AVFilterFormatsConfig& config);

// Gives the filter's remaining links the format, range and matrix that best keep what feeds `link`.
// Left to itself, FFmpeg narrows an open choice to that of any input: grey depth would make the views grey.
// Returns false, having done nothing, while the filters upstream have not stated their formats.
bool follow_source_format(AVFilterContext* context, const AVFilterLink& link);

}  // namespace ff3d::av
