// Converts views and depth maps to the pictures of their tracks, and back.
#pragma once

#include "core/picture.h"
#include "formats/mvd/packet.h"

namespace ff3d::mvd {

// kAuto keeps the chroma sampling of YUV input. RGB and grey get 4:2:0, which every player opens.
enum class Chroma { kAuto, k420, k422, k444 };

// The format in which views of `input` are stored.
PictureFormat stored_view_format(const PictureFormat& input, bool lossless, Chroma chroma);
PictureFormat stored_depth_format(const PictureFormat& stored_view, bool lossless);
TrackCodec codec_for(const PictureFormat& stored);
// H.264 tracks are padded to even sizes.
Size coded_size(Size size, TrackCodec codec);

// Repeats the last column and row of the top left `content` through the rest of the picture.
void pad_picture(const Picture& picture, Size content);

// Both planes have one size. A code is scaled to the plane's white. On the way back, a sample's top bits are
// repeated below it.
void depth_to_samples(const DepthPlane& depth, const SamplePlane& samples);
void samples_to_depth(const SamplePlane& samples, const DepthPlane& depth);

}  // namespace ff3d::mvd
