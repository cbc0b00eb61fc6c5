// A wrapper of libswscale.
#pragma once

#include "core/picture.h"
#include "ffmpeg-ext/common/handles.h"

namespace ff3d::av {

// Changes the size, format, range and matrix of pictures with libswscale, alike on every CPU.
class Converter {
public:
    void convert(const Picture& from, const Picture& to);
    // For frames whose pixel format may be one that ff3d has no Picture for.
    void repack(const AVFrame& from, AVFrame& to);

private:
    struct Side {
        AVPixelFormat format = AV_PIX_FMT_NONE;
        Size size;
        bool full_range = true;
        int matrix = kMatrixUnspecified;

        bool operator==(const Side&) const = default;
    };
    SwsContext* context_for(const Side& from, const Side& to);

    std::unique_ptr<SwsContext, FreeWith<sws_freeContext>> context_;
    Side from_;
    Side to_;
};

}  // namespace ff3d::av
