#include "filters/depth/import/unpack.h"

#include "core/resample.h"
#include "filters/render/layout/region.h"

namespace ff3d {

void Unpacker::run(const Picture& input, Rect region, const Picture& view, Executor& executor) {
    if (region.size() == view.size) return copy_region(input, region, view, 0, 0, executor);
    const Picture squeezed = squeezed_.reshape(view.format, region.size());
    copy_region(input, region, squeezed, 0, 0, executor);
    resize_picture(squeezed, view, executor);
}

}  // namespace ff3d
