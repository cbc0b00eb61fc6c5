// Changes a picture's size and colour format in one pass.
#pragma once

#include "core/resample.h"

namespace ff3d {

// `to` has three planes and no subsampling. Planes that grow are interpolated linearly; `shrinking` serves
// the others.
void convert_picture(const Picture& from, const Picture& to, Executor& executor,
                     Interpolation shrinking = Interpolation::kArea);

}  // namespace ff3d
