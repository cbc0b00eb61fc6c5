// A JPEG's metadata on a plain frame. It travels as unregistered user data, which stock filters pass on.
#pragma once

#include "ffmpeg-ext/common/av.h"
#include "formats/bytes.h"

namespace ff3d::av {

void attach_jpeg_metadata(AVFrame& frame, ByteSpan jpeg);
// The frame's JPEG metadata, as photo::headers_of() gives it.
ByteSpan jpeg_metadata_of(const AVFrame& frame);
void drop_jpeg_metadata(AVFrame& frame);

}  // namespace ff3d::av
