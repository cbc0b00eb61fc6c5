// Interleaves views for a lenticular panel or print, and simulates what an eye sees of it. All pictures are
// planar RGB.
#pragma once

#include "core/scene.h"
#include "filters/display/lenticular/lens_sheet.h"

namespace ff3d {

// Interleaves the views: each subpixel samples its view at its own place in the picture. With `blend` it
// mixes the two nearest views.
void weave_views(const Scene& scene, const LensSheet& sheet, bool blend, const Picture& panel,
                 Executor& executor);

// Simulates an eye that stands where view `position` is aimed. The neighbouring views leak in by a Gaussian
// of `crosstalk` views, widened by the span that one subpixel covers. Past the last view the first comes
// again.
void simulate_eye(const Scene& scene, const LensSheet& sheet, double position, double crosstalk,
                  const Picture& seen, Executor& executor);

// Fills `area` so that the left half of the views is red and the right half cyan.
void draw_test_pattern(const LensSheet& sheet, Rect area, const Picture& panel);

}  // namespace ff3d
