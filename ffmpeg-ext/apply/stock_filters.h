// What mvdapply knows of FFmpeg's filters: how each moves the picture, and so how the depth must follow.
#pragma once

#include "ffmpeg-ext/common/av.h"

namespace ff3d::av {

enum class Effect {
    kInPlace,      // changes colours, timing or size, and every pixel keeps its place in the picture
    kSource,       // makes 2D pictures
    kPadding,      // passes its input, and adds 2D pictures
    kWindow,       // shows a rectangle of its input, which it reports
    kTurn,         // flips, transposes or rotates
    kDeinterlace,  // keeps one field
    kWeave,        // takes each row from some row of some frame
    kRetime,       // makes pictures between those of its input
    kOverlay,
    kTransition,
    kBlend,
    kStack,
    kCombine,  // computes each pixel from that pixel of several inputs
    kUnknown,  // may move pixels anywhere
};

Effect effect_of(AVFilterContext& filter);

// Whether the filter would treat each view differently, by what it finds in the picture or by chance. Filters
// that the patch makes call ff3d_agree() follow the base view, and so do not count.
bool decides_alone(AVFilterContext& filter);

// Whether it is one of ff3d's, which need all views at once.
bool is_own_filter(const AVFilterContext& filter);

}  // namespace ff3d::av
