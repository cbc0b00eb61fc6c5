#include "ffmpeg-ext/containers/output_hooks.h"

#include "core/payload.h"
#include "ffmpeg-ext/common/errors.h"
#include "ffmpeg-ext/common/side_data.h"
#include "ffmpeg-ext/containers/container.h"

namespace ff3d::av {
namespace {

bool keeps_3d(AVCodecID codec) {
    return codec == AV_CODEC_ID_MVD || codec == AV_CODEC_ID_JPEG3D || codec == AV_CODEC_ID_MPO ||
           codec == AV_CODEC_ID_JPS;
}

// Nobody expects to find a picture in these.
bool stores_nothing(const AVOutputFormat& format) {
    return av_match_name(format.name,
                         "null,md5,hash,crc,framemd5,framehash,framecrc,streamhash,"
                         "uncodedframecrc,mkvtimestamp_v2") != 0;
}

void warn_if_3d_is_dropped(AVStream& stream, AVCodecContext& encoder, const AVFrame& frame) {
    if (mvd_side_data(frame).empty() || keeps_3d(encoder.codec_id) ||
        stores_nothing(*container_of(&stream).oformat))
        return;
    const SceneInfo info = read_scene_info(mvd_side_data(frame));
    if (info.view_count() == 1 && !info.has_depth()) return;
    log(&encoder, AV_LOG_WARNING,
        "only the base view is written, and the 3D is lost. To keep it, write .mvd, or .mpo or -c:v jpeg3d "
        "for "
        "a photo, or render it with dibr=layout=sbs; if 2D is meant, add the filter mvdextract");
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

int avpriv_ff3d_stream_begins(AVStream* stream, AVCodecContext* encoder, const AVFrame* frame) {
    return ff3d::av::guard(encoder,
                           [&] { return ff3d::av::warn_if_3d_is_dropped(*stream, *encoder, *frame), 0; });
}

int ff3d_check_muxer(AVFormatContext* context) {
    return ff3d::av::guard(context, [&] { return ff3d::av::require_place_for_mvd(*context), 0; });
}
