// Translates between the codecs of .mvd tracks and FFmpeg's codec ids.
#pragma once

#include <optional>

#include "ffmpeg-ext/common/av.h"
#include "formats/mvd/packet.h"

namespace ff3d::av {

constexpr AVCodecID codec_id_of(mvd::TrackCodec codec) {
    return codec == mvd::TrackCodec::kH264 ? AV_CODEC_ID_H264 : AV_CODEC_ID_FFV1;
}

constexpr std::optional<mvd::TrackCodec> track_codec_of(AVCodecID id) {
    if (id == AV_CODEC_ID_H264) return mvd::TrackCodec::kH264;
    if (id == AV_CODEC_ID_FFV1) return mvd::TrackCodec::kFfv1;
    return std::nullopt;
}

}  // namespace ff3d::av
