// Splits frame-packed stereo and quilts into views.
#pragma once

#include "core/executor.h"
#include "core/picture.h"

namespace ff3d {

// Takes a view out of its input, and restores its size if it was squeezed.
class Unpacker {
public:
    void run(const Picture& input, Rect region, const Picture& view, Executor& executor);

private:
    PictureBuffer squeezed_;
};

}  // namespace ff3d
