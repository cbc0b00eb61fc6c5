// Gives smoothly filled holes the fine detail of the background beside them.
#pragma once

#include "core/executor.h"
#include "core/picture.h"
#include "filters/render/holes/gaps.h"

namespace ff3d {

// How much background add_texture() wants beside a hole, in a scene that is rendered at that size.
int texture_reach(Size scene);

// Each pixel takes the detail that lies a whole number of periods away. That ties the texture to the
// background: a mirror image would slide whenever the hole's edge moved. Coarse structure is left out, since
// a wrong guess at it shows far more than none.
void add_texture(const Gaps& gaps, Size scene, const Picture& view, Executor& executor);

// A high-pass filter: detail[x] is row[x] less the mean of the eight samples around it, in eighths, clamped
// to +-limit. `row` must reach four samples further.
void extract_detail(const int32_t* row, int count, int limit, int32_t* detail);

namespace reference {
void extract_detail(const int32_t* row, int count, int limit, int32_t* detail);
}

}  // namespace ff3d
