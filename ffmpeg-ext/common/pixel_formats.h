// Translates between FFmpeg's pixel formats and ff3d's.
#pragma once

#include <functional>
#include <vector>

#include "core/picture.h"
#include "ffmpeg-ext/common/av.h"

namespace ff3d::av {

// The planar formats that every stage takes, ending in AV_PIX_FMT_NONE. FFmpeg converts all others to one
// of these.
extern const AVPixelFormat kViewFormats[];  // NOLINT(modernize-avoid-c-arrays): the length is private

// Returns those of kViewFormats that `wanted` accepts, ending in AV_PIX_FMT_NONE.
std::vector<int> view_formats(const std::function<bool(const PictureFormat&)>& wanted);

inline std::vector<int> all_view_formats() {
    return view_formats([](const PictureFormat&) { return true; });
}

bool is_view_format(int pixel_format);

PictureFormat format_of(int pixel_format, AVColorRange range = AVCOL_RANGE_UNSPECIFIED,
                        AVColorSpace matrix = AVCOL_SPC_UNSPECIFIED);
// Throws if FFmpeg has no such format.
AVPixelFormat pixel_format_of(const PictureFormat& format);

inline Size size_of(const AVFrame& frame) { return {frame.width, frame.height}; }
Picture picture_of(const AVFrame& frame);

}  // namespace ff3d::av
