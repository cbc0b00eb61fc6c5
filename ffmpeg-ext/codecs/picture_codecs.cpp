#include "ffmpeg-ext/codecs/picture_codecs.h"

#include "ffmpeg-ext/common/errors.h"
#include "ffmpeg-ext/common/pixel_formats.h"
#include "ffmpeg-ext/frames/converter.h"

namespace ff3d::av {
namespace {

// A PNG's samples are interleaved. Its alpha means nothing in a photo or a map.
Frame as_planar(const AVFrame& frame) {
    const AVPixFmtDescriptor& format = *av_pix_fmt_desc_get(static_cast<AVPixelFormat>(frame.format));
    const bool is_grey = format.nb_components < 3 && (format.flags & AV_PIX_FMT_FLAG_PAL) == 0;
    Frame planar = allocate_frame(pixel_format_of({.model = is_grey ? ColourModel::kGray : ColourModel::kRgb,
                                                   .bits = format.comp[0].depth > 8 ? 16 : 8}),
                                  size_of(frame));
    planar->color_range = AVCOL_RANGE_JPEG;
    Converter().repack(frame, *planar);
    return planar;
}

}  // namespace

PictureBuffer PictureCodecs::decode(const phone::CodedPicture& coded) const {
    const bool is_png = coded.hevc_configuration.empty();
    const AVCodec* codec = avcodec_find_decoder_by_name(is_png ? "png" : "hevc");
    const CodecContext context(allocated(avcodec_alloc_context3(codec)));
    if (!is_png) set_extradata(context->extradata, context->extradata_size, coded.hevc_configuration);
    context->max_pixels = coded.most_pixels;
    context->err_recognition = AV_EF_EXPLODE;
    // The reader says what is lost, once.
    context->log_level_offset = AV_LOG_DEBUG - AV_LOG_ERROR;
    const Packet packet = make_packet();
    set_data(*packet, coded.data);
    Frame frame = make_frame();
    const bool is_decoded = avcodec_open2(context.get(), codec, nullptr) >= 0 &&
                            avcodec_send_packet(context.get(), packet.get()) >= 0 &&
                            avcodec_send_packet(context.get(), nullptr) >= 0 &&
                            avcodec_receive_frame(context.get(), frame.get()) >= 0;
    require_intact(is_decoded && frame->decode_error_flags == 0, is_png ? "a PNG" : "an HEVC",
                   " picture in the file is damaged or too large");
    if (!is_view_format(frame->format)) frame = as_planar(*frame);
    const Picture picture = picture_of(*frame);
    PictureBuffer result(picture.format, picture.size);
    copy_picture(picture, result.picture());
    return result;
}

}  // namespace ff3d::av
