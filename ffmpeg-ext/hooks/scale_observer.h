// Lets FFmpeg's scalers resize or convert the base view alone, which is safe because the next stage does the
// same to the other views. If the base view's checksum matched before the scaler, the new one is recorded.
#pragma once

#include "ffmpeg-ext/hooks/filter_observer.h"

namespace ff3d::av {

void observe_scaler(AVFilterContext& filter);

}  // namespace ff3d::av
