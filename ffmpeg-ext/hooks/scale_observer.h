// FFmpeg's scalers may resize or convert the base view alone, because the next stage does the same to the
// other views. So they vouch for their output: if the base view was intact, its new checksum is recorded.
#pragma once

#include "ffmpeg-ext/hooks/filter_observer.h"

namespace ff3d::av {

void observe_scaler(AVFilterContext& filter);

}  // namespace ff3d::av
