// Copies rectangles between pictures with subsampled chroma.
#pragma once

#include "core/executor.h"
#include "core/picture.h"

namespace ff3d {

// Copies `area` of one picture to (x, y) of another of the same format. Where either corner is off the
// chroma grid, chroma is interpolated, and only from samples that lie wholly inside the area; a sample of
// `to` that two tiles share is left to the tile on the left or above.
void copy_region(const Picture& from, Rect area, const Picture& to, int x, int y, Executor& executor);

}  // namespace ff3d
