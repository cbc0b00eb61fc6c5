// Notices when a stock filter such as xfade or overlay mixes the base views of different scenes. Its output
// keeps the first input's depth, which the next stage could not always tell from a grade.
#pragma once

#include "ffmpeg-ext/hooks/filter_observer.h"

namespace ff3d::av {

// Does nothing for a filter that does not mix its inputs.
void observe_mixer(AVFilterContext& filter);

}  // namespace ff3d::av
