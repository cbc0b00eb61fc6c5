// How views and depth maps become the pictures of their tracks, and back.
#pragma once

#include "core/picture.h"
#include "formats/mvd/packet.h"

namespace ff3d::mvd {

// kAuto keeps that of YUV, and gives RGB and grey what every player opens.
enum class Chroma { kAuto, k420, k422, k444 };

// The format in which views of `input` are stored.
PictureFormat stored_view_format(const PictureFormat& input, bool lossless, Chroma chroma);
PictureFormat stored_depth_format(const PictureFormat& stored_view, bool lossless);
TrackCodec codec_for(const PictureFormat& stored);
// H.264 tracks are padded to even sizes.
Size coded_size(Size size, TrackCodec codec);

// Repeats the last column and row of the top left `content` through the rest of the picture.
void pad_picture(const Picture& picture, Size content);

// Both have one size. A sample is its code scaled to the white of its plane; a code is its sample with the
// top bits repeated below it.
void depth_to_samples(const DepthPlane& depth, const SamplePlane& samples);
void samples_to_depth(const SamplePlane& samples, const DepthPlane& depth);

}  // namespace ff3d::mvd
