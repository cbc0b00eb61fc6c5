// Configures libx264 for one track of an .mvd file.
#pragma once

#include "ffmpeg-ext/codecs/track_coders.h"

namespace ff3d::av {

// Gives a libx264 context, before it is opened, the track's settings and the user's.
void set_up_x264(AVCodecContext& x264, const mvd::TrackSettings& settings, const AVCodecContext& outer,
                 const X264Options& options);

// The bytes that a first pass gave a track; nothing if its file cannot be read.
std::optional<int64_t> first_pass_bytes(const std::string& stats);

}  // namespace ff3d::av
