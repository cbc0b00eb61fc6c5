// The side data that says a frame is 3D.
#pragma once

#include <span>

#include "core/scene.h"
#include "ffmpeg-ext/common/av.h"

namespace ff3d::av {

// A payload or a flat mark, as core/payload.h reads them; empty for a plain frame.
std::span<uint8_t> mvd_side_data(const AVFrame& frame);

void drop_3d_side_data(AVFrame& frame);

// Makes the frame a flat scene among scenes like `neighbour`.
void mark_flat(AVFrame& frame, const SceneInfo& neighbour);

}  // namespace ff3d::av
