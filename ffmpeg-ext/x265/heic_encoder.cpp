// The encoder of spatial photos: a stereo pair as a HEIC.
#include "core/limits.h"
#include "ffmpeg-ext/codecs/codec.h"
#include "ffmpeg-ext/codecs/photo_metadata.h"
#include "ffmpeg-ext/common/camera_side_data.h"
#include "ffmpeg-ext/common/camera_tag_options.h"
#include "ffmpeg-ext/common/photo_kinds.h"
#include "ffmpeg-ext/frames/scene_reader.h"
#include "ffmpeg-ext/x265/hevc_encoder.h"
#include "formats/heif/writer.h"
#include "formats/photo/source.h"
#include "formats/photo/writer.h"

namespace ff3d::av {
namespace {

constexpr Size kTile{heif::kTileSide, heif::kTileSide};

// Gives about the error of a JPEG of that quality.
int quantiser_for(int quality) { return round_to_int(44 * std::pow(1 - quality / 100.0, 0.3)); }

class HeicEncoder {
public:
    struct Options {
        Private head;
        int quality;
        char* preset;
        MetadataFields metadata;
        CameraTagFields cameras;
        int check;
    };

    HeicEncoder(AVCodecContext* context, const Options& options)
        : context_(context),
          options_(options),
          executor_(context),
          reader_(context, options.check != 0),
          edits_(metadata_edits(context, options.metadata)) {
        check_size({context->width, context->height}, "a view");
        require((context->flags & AV_CODEC_FLAG_QSCALE) == 0, "photo3d has no -q:v; use -quality 1 to 100");
    }

    int receive(AVPacket& packet) {
        return encode_alone(context_, packet, [&](AVFrame& frame) { return encode(frame); });
    }

private:
    void warn_of_losses(const AVFrame& frame, const SceneInfo& info) const {
        if (spherical_tag(frame) != nullptr)
            log(context_, AV_LOG_WARNING,
                "a spatial photo is flat, so this panorama will be shown distorted; put "
                "mvdapply='v360=...:flat' first");
        if (info.format.bits > 8)
            log(context_, AV_LOG_WARNING, "a spatial photo gets 8 bits, so the input's ", info.format.bits,
                " are reduced");
        if (const AVRational pixel = frame.sample_aspect_ratio; pixel.num > 0 && pixel.num != pixel.den)
            log(context_, AV_LOG_WARNING,
                "a spatial photo has square pixels, and these are not; add scale=iw*sar:ih,setsar=1");
    }

    void code_tiles(const Scene& scene, const PictureFormat& format, heif::SpatialPhoto& photo) {
        HevcEncoder x265(*context_, kTile, format, 1, options_.preset, "psnr");
        // With a keyframe interval of 1, x265 would choose a range-extension profile, which Apple's photos do
        // not use.
        for (const auto& [name, value] : {std::pair{"bframes", "0"},
                                          {"ipratio", "1"},
                                          {"rc-lookahead", "0"},
                                          {"scenecut", "0"},
                                          {"open-gop", "0"},
                                          {"min-keyint", "1"}})
            x265.set(name, value);
        x265.set("qp", concat(quantiser_for(options_.quality)).c_str());
        x265.open();
        photo.configuration = x265.configuration();
        const auto keep = [&](std::optional<HevcEncoder::AccessUnit> coded) {
            if (coded) photo.tiles.push_back(std::move(coded->data));
            return coded.has_value();
        };
        PictureBuffer converted;
        const PictureBuffer tile(format, kTile);
        int64_t sent = 0;
        for (Picture eye : scene.textures) {
            if (!eye.format.same_storage(format)) {
                Converter().convert(eye, converted.reshape(format, eye.size));
                eye = converted.picture();
            }
            for (int number = 0; number < heif::tile_grid(eye.size).area(); ++number) {
                heif::cut_tile(eye, number, tile.picture());
                keep(x265.encode({&tile.picture(), 1}, sent++, true));
            }
        }
        while (keep(x265.encode({}))) {
        }
    }

    Bytes encode(AVFrame& frame) {
        const Scene& scene = reader_.read(frame, executor_);
        const SceneInfo& info = scene.info;
        spatial::require_pair(info, "a spatial photo");
        warn_of_losses(frame, info);
        const auto [cameras, report] = spatial::choose_tags(given_camera_tags(*context_), info);
        log(context_, AV_LOG_INFO, report);
        const PictureFormat format = hevc_format(info.format, AVCOL_SPC_SMPTE170M, true);
        const jpeg::Metadata metadata = metadata_of(frame, edits_);
        heif::SpatialPhoto photo{
            .size = info.size,
            .configuration = {},
            .tiles = {},
            .full_range = format.full_range,
            .primaries = frame.color_primaries,
            .transfer = frame.color_trc,
            .matrix = format.matrix,
            .icc_profile = metadata.icc_profile,
            .exif = {photo::exif_of_view(scene, 0, metadata), photo::exif_of_view(scene, 1, metadata)},
            .cameras = cameras};
        code_tiles(scene, format, photo);
        return heif::write_spatial_photo(photo);
    }

    AVCodecContext* context_;
    const Options& options_;
    CodecExecutor executor_;
    SceneReader reader_;
    jpeg::Metadata edits_;
};

#define AT(field) offsetof(HeicEncoder::Options, field)
constexpr auto kOptions = option_table(kEncoderOption,
                                       std::array{
                                           int_option("quality", "from 1 to 100, about as in libjpeg",
                                                      AT(quality), photo::kDefaultQuality, 1, 100),
                                           text_option("preset", "x265's preset", AT(preset), "medium"),
                                           check_option(AT(check)),
                                       },
                                       metadata_options(AT(metadata)), camera_tag_options(AT(cameras)));
constexpr AVClass kClass = option_class("photo3d encoder", kOptions.data(), AV_CLASS_CATEGORY_ENCODER);

}  // namespace

extern "C" constinit const FFCodec ff_photo3d_encoder =
    make_encoder<HeicEncoder>(kPhoneCodec.name, "Spatial photo (HEIC) with x265", kPhoneCodec.id, kClass);

}  // namespace ff3d::av
