// The side data that describes a stereo pair's cameras, and the sphere that its pictures lie on.
#pragma once

#include "ffmpeg-ext/common/av.h"
#include "formats/spatial/camera_tags.h"
#include "formats/spatial/video_boxes.h"

namespace ff3d::av {

spatial::CameraTags camera_tags_of(const AVStereo3D& tag);
void set_camera_tags(AVStereo3D& tag, const spatial::CameraTags& cameras);

// Nothing for a projection that is not equirectangular.
std::optional<spatial::SphereCrop> sphere_of(const AVSphericalMapping& mapping);
// Fills the mapping in the one form that Matroska can store too.
void set_sphere(AVSphericalMapping& mapping, const spatial::SphereCrop& sphere);
// Replaces the frame's tag, but keeps its pose.
void tag_sphere(AVFrame& frame, const spatial::SphereCrop& sphere);
// Saves the tag, to put it back after `scale`. That may drop it, although the picture still shows the same.
std::optional<AVSphericalMapping> copy_of_spherical_tag(const AVFrame& frame);
void set_spherical_tag(AVFrame& frame, const AVSphericalMapping& mapping);

// These give null if there is none.
const AVSphericalMapping* spherical_tag(const AVFrame& frame);
AVSphericalMapping* spherical_tag(const AVCodecParameters& stream);
AVStereo3D* stereo_tag(const AVCodecParameters& stream);

// Gives a stream's or an encoder's side data a new stereo tag, which says that its packets hold both eyes.
AVStereo3D& new_stereo_tag(AVPacketSideData*& side_data, int& count);

}  // namespace ff3d::av
