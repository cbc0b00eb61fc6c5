// The black bars of a letterboxed or pillarboxed picture.
#pragma once

#include "core/picture.h"

namespace ff3d {

// Whether the picture is black, allowing for the noise of lossy coding.
bool is_black(const Picture& picture);
// Whether everything outside `active` is black.
bool has_bars_around(const Picture& picture, Rect active);

// Returns the area between two equal black bars, with its corners on even pixels, or the whole picture if it
// has no bars. An object on a black background does not count, since its outline is not two straight lines
// across the whole picture.
Rect find_active_picture(const Picture& picture);

}  // namespace ff3d
