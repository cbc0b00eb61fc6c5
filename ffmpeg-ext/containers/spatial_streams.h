// Keeps the second eye and the cameras' tags of a stream on their way into a container.
#pragma once

#include "ffmpeg-ext/common/av.h"

namespace ff3d::av {

bool is_spatial_encoder(const AVCodecContext& encoder);
// Tags the stream with the cameras of its first frame, and logs them.
void describe_spatial_stream(AVCodecParameters& stream, AVCodecContext& encoder, const AVFrame& frame);

// Call this before the muxer is initialised, for encoded and for copied streams.
void prepare_spatial_stream(AVFormatContext& muxer, AVStream& stream);

}  // namespace ff3d::av
