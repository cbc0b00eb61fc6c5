// The names, codec ids and colour tags of the photo formats, as FFmpeg needs them.
#pragma once

#include "ffmpeg-ext/common/options.h"
#include "ffmpeg-ext/common/pixel_formats.h"
#include "formats/photo/reader.h"

namespace ff3d::av {

struct PhotoCodec {
    const char* name;
    const char* description;
    AVCodecID id;
};
// In the order of photo::Kind.
inline constexpr std::array<PhotoCodec, 3> kPhotoCodecs{
    {{"jpeg3d", "JPEG with depth and more views", AV_CODEC_ID_JPEG3D},
     {"mpo", "Multi-Picture Object", AV_CODEC_ID_MPO},
     {"jps", "JPEG Stereo", AV_CODEC_ID_JPS}}};
inline constexpr PhotoCodec kPhoneCodec{"photo3d", "Phone photo with depth or a second eye",
                                        AV_CODEC_ID_PHOTO3D};

constexpr std::optional<photo::Kind> photo_kind_of(AVCodecID id) {
    const auto* found = std::ranges::find(kPhotoCodecs, id, &PhotoCodec::id);
    if (found == kPhotoCodecs.end()) return std::nullopt;
    return static_cast<photo::Kind>(found - kPhotoCodecs.begin());
}

constexpr const PhotoCodec& codec_of(photo::Kind kind) { return kPhotoCodecs[static_cast<int>(kind)]; }

constexpr bool is_photo_codec(AVCodecID id) { return id == AV_CODEC_ID_PHOTO3D || photo_kind_of(id); }

constexpr auto eye_order_options(size_t offset, const char* automatic) {
    return std::array{
        choice_option("eye_order", "which eye's view is in the left or upper half", offset, "auto"),
        choice("eye_order", "auto", automatic, photo::EyeOrder::kAuto),
        choice("eye_order", "left", "for parallel viewing", photo::EyeOrder::kLeftFirst),
        choice("eye_order", "right", "for cross-eyed viewing", photo::EyeOrder::kRightFirst),
    };
}

// Full-range YUV of 8 bits is named as FFmpeg's own JPEG decoder names it.
inline AVPixelFormat photo_pixel_format(const PictureFormat& format) {
    const AVPixelFormat plain = pixel_format_of(format);
    if (!format.full_range) return plain;
    return plain == AV_PIX_FMT_YUV420P   ? AV_PIX_FMT_YUVJ420P
           : plain == AV_PIX_FMT_YUV422P ? AV_PIX_FMT_YUVJ422P
           : plain == AV_PIX_FMT_YUV444P ? AV_PIX_FMT_YUVJ444P
                                         : plain;
}

inline AVRational pixel_aspect_of(const photo::Summary& summary) {
    return av_mul_q({summary.pixel_aspect.width, summary.pixel_aspect.height}, {1, 1});
}

// Frames, codec contexts and codec parameters name their colour tags alike, but for the matrix.
template <class Target>
void set_colour_tags(Target& target, AVColorSpace& matrix, const photo::Summary& summary) {
    const auto primaries = static_cast<AVColorPrimaries>(summary.tags.primaries);
    const auto transfer = static_cast<AVColorTransferCharacteristic>(summary.tags.transfer);
    matrix = static_cast<AVColorSpace>(std::min<int>(summary.scene.format.matrix, AVCOL_SPC_NB - 1));
    target.color_range = summary.scene.format.full_range ? AVCOL_RANGE_JPEG : AVCOL_RANGE_MPEG;
    target.color_primaries = summary.tags.primaries < AVCOL_PRI_NB ? primaries : AVCOL_PRI_UNSPECIFIED;
    target.color_trc = summary.tags.transfer < AVCOL_TRC_NB ? transfer : AVCOL_TRC_UNSPECIFIED;
}

}  // namespace ff3d::av
