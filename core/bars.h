// The black bars of a letterboxed or pillarboxed picture.
#pragma once

#include "core/picture.h"

namespace ff3d {

// Whether the picture is black, allowing for the noise of lossy coding.
bool is_black(const Picture& picture);
// Whether all around that part is black.
bool has_bars_around(const Picture& picture, Rect active);

// The part between two equal bars, with its corners on even pixels; all of the picture if it has none. A
// thing on a black ground has no bars, since its outline is not two straight lines across the whole picture.
Rect find_active_picture(const Picture& picture);

}  // namespace ff3d
