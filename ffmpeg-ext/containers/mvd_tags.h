// The stream tags by which ffprobe shows what an MVD stream holds.
#pragma once

#include "core/scene.h"
#include "ffmpeg-ext/common/av.h"

namespace ff3d::av {

void set_scene_tags(AVDictionary*& metadata, const SceneInfo& info, const char* mode);

// Drops those tags, and others that the ffmpeg program copies from an input but that no longer hold.
void drop_stale_tags(AVDictionary*& metadata);

}  // namespace ff3d::av
