// The options of the mvd encoder, and their translation for formats/mvd and for libx264.
#pragma once

#include "ffmpeg-ext/codecs/track_coders.h"
#include "ffmpeg-ext/common/borrowed_options.h"
#include "formats/mvd/plan.h"
#include "formats/mvd/track_samples.h"

namespace ff3d::av {

struct MvdEncoderOptions {
    Private head;
    char *mode, *residual, *sharing, *maps, *chroma, *preset, *tune, *x264_params, *stats;
    double crf;
    int qp, view_offset, depth_offset, lossless, check;
    BorrowedValues x264;
};
// The value of the choices "auto", and of -view_offset when it is not given.
inline constexpr int kAuto = -99;

struct MvdSettings {
    // Throws or warns for options that cannot be honoured.
    MvdSettings(AVCodecContext& context, const MvdEncoderOptions& options);

    mvd::Request request;
    X264Options x264;
    PictureFormat format;  // in which views are stored
};

}  // namespace ff3d::av
