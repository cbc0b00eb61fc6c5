#include "ffmpeg-ext/containers/output_hooks.h"

#include <cstring>

#include "core/payload.h"
#include "ffmpeg-ext/common/errors.h"
#include "ffmpeg-ext/common/photo_kinds.h"
#include "ffmpeg-ext/common/side_data.h"
#include "ffmpeg-ext/containers/container.h"
#include "ffmpeg-ext/containers/spatial_streams.h"

namespace ff3d::av {
namespace {

bool keeps_3d(const AVCodecContext& encoder) {
    return encoder.codec_id == AV_CODEC_ID_MVD || is_photo_codec(encoder.codec_id) ||
           is_spatial_encoder(encoder);
}

// Nobody expects to find a picture in these.
bool stores_nothing(const AVOutputFormat& format) {
    return av_match_name(format.name,
                         "null,md5,hash,crc,framemd5,framehash,framecrc,streamhash,"
                         "uncodedframecrc,mkvtimestamp_v2") != 0;
}

void warn_if_3d_is_dropped(AVStream& stream, AVCodecContext& encoder, const AVFrame& frame) {
    if (mvd_side_data(frame).empty() || keeps_3d(encoder) || stores_nothing(*container_of(&stream).oformat))
        return;
    const SceneInfo info = read_scene_info(mvd_side_data(frame));
    if (info.view_count() == 1 && !info.has_depth()) return;
    log(&encoder, AV_LOG_WARNING,
        "only the base view is written, and the 3D is lost. To keep it, write .mvd or use -c:v mvhevc, or "
        "for a photo .mpo, .heic or -c:v jpeg3d, or render it with dibr=layout=sbs; if 2D is meant, add the "
        "filter mvdextract");
}

// The ffmpeg program copies the input's tags, and the Matroska muxer trusts them more than the frames.
void drop_outdated_tags(AVStream& stream, const AVStream* source) {
    for (AVDictionary** tags : {&stream.metadata, &container_of(&stream).metadata}) {
        while (const AVDictionaryEntry* tag = av_dict_get(*tags, "mvd_", nullptr, AV_DICT_IGNORE_SUFFIX))
            check(av_dict_set(tags, std::string(tag->key).c_str(), nullptr, 0));
    }
    const AVDictionaryEntry* mode = av_dict_get(stream.metadata, "stereo_mode", nullptr, 0);
    const AVDictionaryEntry* old =
        source ? av_dict_get(source->metadata, "stereo_mode", nullptr, 0) : nullptr;
    // Any other value is the user's own.
    if (mode != nullptr && old != nullptr && std::string_view(mode->value) == old->value)
        check(av_dict_set(&stream.metadata, "stereo_mode", nullptr, 0));
}

// x264 can say only that the left eye is first.
void warn_if_eye_order_is_lost(AVStream& stream, AVCodecContext& encoder, const AVFrame& frame) {
    const AVStereo3D* tag = stereo_tag(frame);
    const AVOutputFormat& format = *container_of(&stream).oformat;
    if (tag != nullptr && (tag->flags & AV_STEREO3D_FLAG_INVERT) != 0 && has_passed_ff3d(frame) &&
        encoder.codec_id == AV_CODEC_ID_H264 && av_match_name(format.name, "matroska") == 0 &&
        !stores_nothing(format))
        log(&encoder, AV_LOG_WARNING,
            "the right eye is first, which only .mkv can say; this file gets no stereo tag");
}

// Matroska's display size is one eye's, which its muxer takes to be half the picture's.
void give_squeezed_eyes_their_shape(AVStream& stream, AVCodecParameters& parameters, const AVFrame& frame) {
    const AVStereo3D* tag = stereo_tag(frame);
    if (tag == nullptr || !is_squeezed(frame) ||
        av_match_name(container_of(&stream).oformat->name, "matroska,webm") == 0)
        return;
    const AVStereo3DType type = tag->type;
    if (type != AV_STEREO3D_SIDEBYSIDE && type != AV_STEREO3D_TOPBOTTOM) return;
    const AVRational pixel =
        stream.sample_aspect_ratio.num != 0 ? stream.sample_aspect_ratio : AVRational{1, 1};
    stream.sample_aspect_ratio =
        av_mul_q(pixel, type == AV_STEREO3D_SIDEBYSIDE ? AVRational{2, 1} : AVRational{1, 2});
    // libavformat refuses a stream whose two ratios differ.
    parameters.sample_aspect_ratio = {0, 1};
}

void require_place_for_mvd(const AVFormatContext& context) {
    const AVOutputFormat& format = *context.oformat;
    // Those without a file of their own, such as segment and tee, pass the stream on to other muxers.
    if (stores_nothing(format) || (format.flags & AVFMT_NOFILE) != 0 ||
        av_match_name(format.name, "mvd,rawvideo,data") != 0)
        return;
    for (const AVStream* stream : streams_of(context)) {
        require(stream->codecpar->codec_id != AV_CODEC_ID_MVD, "mvd video fits only in .mvd, not in ",
                format.name,
                ". To copy the 2D base view out, read the file as Matroska: ffmpeg -f matroska -i in.mvd "
                "-map 0:v:0 -map 0:a? -c copy out.mkv");
    }
}

}  // namespace
}  // namespace ff3d::av

int avpriv_ff3d_take_tags_from_frame(AVCodecContext* encoder, const AVFrame* frame) {
    using namespace ff3d::av;
    if (!has_passed_ff3d(*frame) && mvd_side_data(*frame).empty()) return 0;
    av_frame_side_data_free(&encoder->decoded_side_data, &encoder->nb_decoded_side_data);
    return guard(encoder, [&] {
        for (const AVFrameSideData* tag : std::span(frame->side_data, frame->nb_side_data)) {
            if ((av_frame_side_data_desc(tag->type)->props & AV_SIDE_DATA_PROP_GLOBAL) != 0)
                check(av_frame_side_data_clone(&encoder->decoded_side_data, &encoder->nb_decoded_side_data,
                                               tag, AV_FRAME_SIDE_DATA_FLAG_UNIQUE));
        }
        return 0;
    });
}

// Lossy codecs decode to floats. FLAC, which is the default in .mvd, would take those for 32 true bits, and
// warn that it keeps only 24.
void avpriv_ff3d_choose_audio_bits(AVStream* stream, const AVStream* source, AVCodecContext* encoder) {
    if (source == nullptr || encoder->codec_id != AV_CODEC_ID_FLAC ||
        encoder->sample_fmt != AV_SAMPLE_FMT_S32 ||
        std::string_view(ff3d::av::container_of(stream).oformat->name) != "mvd")
        return;
    const AVCodecDescriptor* codec = avcodec_descriptor_get(source->codecpar->codec_id);
    if (codec != nullptr && (codec->props & AV_CODEC_PROP_LOSSLESS) == 0) encoder->bits_per_raw_sample = 24;
}

int avpriv_ff3d_stream_begins(AVStream* stream, AVCodecParameters* parameters, const AVStream* source,
                              AVCodecContext* encoder, const AVFrame* frame) {
    using namespace ff3d::av;
    return guard(encoder, [&] {
        warn_if_3d_is_dropped(*stream, *encoder, *frame);
        if (has_passed_ff3d(*frame) || !mvd_side_data(*frame).empty()) drop_outdated_tags(*stream, source);
        warn_if_eye_order_is_lost(*stream, *encoder, *frame);
        give_squeezed_eyes_their_shape(*stream, *parameters, *frame);
        if (is_spatial_encoder(*encoder)) describe_spatial_stream(*parameters, *encoder, *frame);
        return 0;
    });
}

int avpriv_ff3d_metadata_option(const AVCodecParameters* parameters, AVCodecContext* encoder, int is_map,
                                const char* specifier, const char* value) {
    using namespace ff3d::av;
    const char* equals = std::strchr(value, '=');
    const bool is_of_chapter_or_program = *specifier == 'c' || *specifier == 'p';
    const bool changes_something = is_map != 0 ? *value == '-' : equals != nullptr;
    if (!is_photo_codec(encoder != nullptr ? encoder->codec_id : parameters->codec_id) ||
        is_of_chapter_or_program || !changes_something)
        return 0;
    return guard(encoder, [&] {
        // With -c copy this has always run, so it still does.
        if (encoder == nullptr)
            return log(nullptr, AV_LOG_ERROR,
                       "-c copy leaves a photo's metadata as it is, GPS included; leave -c copy out to "
                       "change it"),
                   0;
        if (is_map != 0) return av_opt_set_int(encoder->priv_data, "keep_metadata", 0, 0);
        const AVOption* option = av_opt_find(encoder->priv_data, "exif", nullptr, 0, 0);
        auto* tags =
            reinterpret_cast<AVDictionary**>(static_cast<uint8_t*>(encoder->priv_data) + option->offset);
        return av_dict_set(tags, std::string(value, equals).c_str(), equals + 1, 0);
    });
}

int ff3d_check_muxer(AVFormatContext* context) {
    using namespace ff3d::av;
    return guard(context, [&] {
        require_place_for_mvd(*context);
        for (AVStream* stream : streams_of(*context)) prepare_spatial_stream(*context, *stream);
        return 0;
    });
}
