// Lets stock concat and tpad join 2D frames to 3D ones: the 2D frames leave as flat scenes.
#pragma once

#include "ffmpeg-ext/hooks/filter_observer.h"

namespace ff3d::av {

void observe_join(AVFilterContext& filter);
// Remembers whether the source gives 3D, so that joins in a graph without any behave as in stock FFmpeg.
void observe_source(AVFilterContext& filter);

}  // namespace ff3d::av
