// Interprets the tags of mvdmerge's inputs: rotation, eye order, packing, projection and pixel aspect.
#pragma once

#include <optional>
#include <string>

#include "core/geometry.h"
#include "ffmpeg-ext/common/av.h"
#include "filters/render/layout/layout.h"
#include "formats/spatial/camera_tags.h"

namespace ff3d::av {

// The filters that ffmpeg has put in for the input's rotation tag, such as "hflip vflip "; empty if none.
std::string autorotation_of(const AVFilterLink& link);

// The id of the frame's view, if it comes from a file that holds several and says which eye each is.
std::optional<int> layer_of(const AVFrame& frame);

enum class Projection { kAuto, kFlat, kHalfSphere, kSphere };
// Gives the frame the spherical tag that `wanted` asks for, in the form that every container can store.
void set_projection(AVFrame& frame, Projection wanted);
// What the frame's stereo tag says of flat pictures' cameras, if anything.
std::optional<spatial::CameraTags> tagged_cameras(const AVFrame& frame);

void warn_of_other_packing(void* log_context, const AVFrame& frame, LayoutKind packed);

// x264 tags only keyframes, and a container may contradict it, so the first tag holds for the whole clip.
class EyeOrder {
public:
    bool is_right_first(void* log_context, const AVFrame& frame);

private:
    std::optional<bool> right_first_;
    bool warned_ = false;
};

// Returns the pixel aspect of views of size `view`. They come from parts of size `part` of a packed picture,
// whose pixel aspect is `tagged`.
AVRational unpacked_pixel_aspect(void* log_context, AVRational tagged, Size whole, Size part, Size view);

}  // namespace ff3d::av
