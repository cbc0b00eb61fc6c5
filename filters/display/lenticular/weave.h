// Pictures for what lies under a lens sheet. They are all planar RGB.
#pragma once

#include "core/scene.h"
#include "filters/display/lenticular/lens_sheet.h"

namespace ff3d {

// Each subpixel takes its view at its own place in the picture. With `blend` it mixes the two nearest views.
void weave_views(const Scene& scene, const LensSheet& sheet, bool blend, const Picture& panel,
                 Executor& executor);

// What an eye sees where view `position` is aimed. Its neighbours leak in by a Gaussian of `crosstalk` views,
// widened by the span that one subpixel covers. Past the last view the first comes again.
void simulate_eye(const Scene& scene, const LensSheet& sheet, double position, double crosstalk,
                  const Picture& seen, Executor& executor);

// Fills `area` so that the left half of the views is red and the right half cyan.
void draw_test_pattern(const LensSheet& sheet, Rect area, const Picture& panel);

}  // namespace ff3d
