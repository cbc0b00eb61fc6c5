#include "ffmpeg-ext/common/pixel_formats.h"

#include "core/error.h"

namespace ff3d::av {

// NOLINTNEXTLINE(modernize-avoid-c-arrays)
const AVPixelFormat kViewFormats[] = {
    AV_PIX_FMT_YUV420P,    AV_PIX_FMT_YUV422P,    AV_PIX_FMT_YUV444P,    AV_PIX_FMT_YUVJ420P,
    AV_PIX_FMT_YUVJ422P,   AV_PIX_FMT_YUVJ444P,   AV_PIX_FMT_GBRP,       AV_PIX_FMT_GRAY8,
    AV_PIX_FMT_YUVA420P,   AV_PIX_FMT_YUVA422P,   AV_PIX_FMT_YUVA444P,   AV_PIX_FMT_GBRAP,
    AV_PIX_FMT_YUV420P9,   AV_PIX_FMT_YUV422P9,   AV_PIX_FMT_YUV444P9,   AV_PIX_FMT_GBRP9,
    AV_PIX_FMT_GRAY9,      AV_PIX_FMT_YUVA420P9,  AV_PIX_FMT_YUVA422P9,  AV_PIX_FMT_YUVA444P9,
    AV_PIX_FMT_YUV420P10,  AV_PIX_FMT_YUV422P10,  AV_PIX_FMT_YUV444P10,  AV_PIX_FMT_GBRP10,
    AV_PIX_FMT_GRAY10,     AV_PIX_FMT_YUVA420P10, AV_PIX_FMT_YUVA422P10, AV_PIX_FMT_YUVA444P10,
    AV_PIX_FMT_GBRAP10,    AV_PIX_FMT_YUV420P12,  AV_PIX_FMT_YUV422P12,  AV_PIX_FMT_YUV444P12,
    AV_PIX_FMT_GBRP12,     AV_PIX_FMT_GRAY12,     AV_PIX_FMT_YUVA422P12, AV_PIX_FMT_YUVA444P12,
    AV_PIX_FMT_GBRAP12,    AV_PIX_FMT_YUV420P14,  AV_PIX_FMT_YUV422P14,  AV_PIX_FMT_YUV444P14,
    AV_PIX_FMT_GBRP14,     AV_PIX_FMT_GRAY14,     AV_PIX_FMT_GBRAP14,    AV_PIX_FMT_YUV420P16,
    AV_PIX_FMT_YUV422P16,  AV_PIX_FMT_YUV444P16,  AV_PIX_FMT_GBRP16,     AV_PIX_FMT_GRAY16,
    AV_PIX_FMT_YUVA420P16, AV_PIX_FMT_YUVA422P16, AV_PIX_FMT_YUVA444P16, AV_PIX_FMT_GBRAP16,
    AV_PIX_FMT_NONE,
};

std::vector<int> view_formats(const std::function<bool(const PictureFormat&)>& wanted) {
    std::vector<int> formats;
    for (const AVPixelFormat* format = kViewFormats; *format != AV_PIX_FMT_NONE; ++format) {
        if (wanted(format_of(*format))) formats.push_back(*format);
    }
    formats.push_back(AV_PIX_FMT_NONE);
    return formats;
}

bool is_view_format(int pixel_format) {
    return std::find(std::begin(kViewFormats), std::end(kViewFormats) - 1, pixel_format) !=
           std::end(kViewFormats) - 1;
}

PictureFormat format_of(int pixel_format, AVColorRange range, AVColorSpace matrix) {
    const AVPixFmtDescriptor& descriptor = *av_pix_fmt_desc_get(static_cast<AVPixelFormat>(pixel_format));
    PictureFormat format{.model = ColourModel::kYuv,
                         .bits = descriptor.comp[0].depth,
                         .chroma_shift_x = descriptor.log2_chroma_w,
                         .chroma_shift_y = descriptor.log2_chroma_h,
                         .alpha = (descriptor.flags & AV_PIX_FMT_FLAG_ALPHA) != 0,
                         .full_range = true};
    if ((descriptor.flags & AV_PIX_FMT_FLAG_RGB) != 0) {
        format.model = ColourModel::kRgb;
        format.matrix = kMatrixRgb;
    } else if (descriptor.nb_components < 3) {
        format.model = ColourModel::kGray;
    } else {
        format.full_range =
            range == AVCOL_RANGE_JPEG || std::string_view(descriptor.name).starts_with("yuvj");
        format.matrix = matrix == AVCOL_SPC_RGB ? AVCOL_SPC_UNSPECIFIED : matrix;
    }
    return format;
}

AVPixelFormat pixel_format_of(const PictureFormat& format) {
    const int found =
        view_formats([&](const PictureFormat& candidate) { return candidate.same_storage(format); })[0];
    if (found == AV_PIX_FMT_NONE)
        fail(Fault::kUnsupported, "FFmpeg has no pixel format for these ", format.bits, "-bit views");
    return static_cast<AVPixelFormat>(found);
}

Picture picture_of(const AVFrame& frame) {
    Picture picture{format_of(frame.format, frame.color_range, frame.colorspace), size_of(frame)};
    for (int plane = 0; plane < picture.format.planes(); ++plane) {
        picture.data[plane] = frame.data[plane];
        picture.stride[plane] = frame.linesize[plane];
    }
    return picture;
}

}  // namespace ff3d::av
