// Changes a picture's size and colour format in one pass.
#pragma once

#include "core/resample.h"

namespace ff3d {

// `to` must have three planes and no subsampling. Planes that are enlarged are interpolated linearly, and
// those that are reduced use the method `shrinking`.
void convert_picture(const Picture& from, const Picture& to, Executor& executor,
                     Interpolation shrinking = Interpolation::kArea);

}  // namespace ff3d
