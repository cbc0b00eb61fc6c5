#pragma once

#include <optional>

#include "ffmpeg-ext/common/av.h"

namespace ff3d::av {

// The view format that best keeps what feeds `link`; nothing while the filters upstream have not stated
// theirs.
std::optional<int> source_format(const AVFilterLink& link);

// Gives the filter's remaining links the format, range and matrix that best keep what feeds `link`.
// Left to itself, FFmpeg narrows an open choice to that of any input: grey depth would make the views grey.
// Returns false, having done nothing, while the filters upstream have not stated their formats.
bool follow_source_format(AVFilterContext* context, const AVFilterLink& link);

}  // namespace ff3d::av
