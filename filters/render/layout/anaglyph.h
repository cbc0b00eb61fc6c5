// Mixes a stereo pair into an anaglyph.
#pragma once

#include "core/executor.h"
#include "core/picture.h"

namespace ff3d {

// All are for red-cyan glasses.
enum class AnaglyphKind {
    kDubois,  // the least ghosting
    kColour,  // red from the left view, green and blue from the right
    kGray,
};

// The three pictures have one size and one format, which has colour.
void mix_anaglyph(const Picture& left, const Picture& right, AnaglyphKind kind, const Picture& to,
                  Executor& executor);

}  // namespace ff3d
