#include "ffmpeg-ext/containers/output_hooks.h"

#include "core/payload.h"
#include "ffmpeg-ext/common/errors.h"
#include "ffmpeg-ext/common/side_data.h"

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

}  // namespace
}  // namespace ff3d::av

int avpriv_ff3d_stream_begins(AVStream* stream, AVCodecContext* encoder, const AVFrame* frame) {
    return ff3d::av::guard(encoder,
                           [&] { return ff3d::av::warn_if_3d_is_dropped(*stream, *encoder, *frame), 0; });
}
