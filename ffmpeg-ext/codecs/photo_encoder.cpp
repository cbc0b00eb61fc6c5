#include "core/limits.h"
#include "ffmpeg-ext/codecs/codec.h"
#include "ffmpeg-ext/codecs/photo_metadata.h"
#include "ffmpeg-ext/common/camera_side_data.h"
#include "ffmpeg-ext/common/photo_kinds.h"
#include "ffmpeg-ext/frames/scene_reader.h"
#include "filters/depth/photo/photo_depth.h"
#include "formats/photo/packed_mpo.h"
#include "formats/photo/writer.h"

namespace ff3d::av {
namespace {

class PhotoEncoder {
public:
    struct Options {
        Private head;
        char *chroma, *order;
        double bpp;
        MetadataFields metadata;
        int quality, lossless, predict, check;
    };

    PhotoEncoder(AVCodecContext* context, const Options& options)
        : context_(context),
          options_(options),
          executor_(context),
          reader_(context, options.check != 0),
          kind_(*photo_kind_of(context->codec_id)),
          chroma_(chosen<int>(options.head, "chroma")),
          edits_(metadata_edits(context, options.metadata)) {
        check_size({context->width, context->height}, "a view");
        require((context->flags & AV_CODEC_FLAG_QSCALE) == 0, context->codec->name,
                " has no -q:v; use -quality 1 to 100");
        require(options.bpp == 0 || (options.quality == 0 && options.lossless == 0),
                "-bpp decides the quality; leave out -quality and -lossless");
        if (kind_ == photo::Kind::kJps) order_ = chosen<photo::EyeOrder>(options.head, "eye_order");
    }

    int receive(AVPacket& packet) {
        return encode_alone(context_, packet, [&](AVFrame& frame) { return encode(frame); });
    }

private:
    PictureFormat jpeg_format(const SceneInfo& info) const {
        if (info.format.model == ColourModel::kGray) return {.model = ColourModel::kGray, .full_range = true};
        const bool shares_a_sample = kind_ == photo::Kind::kJps && info.size.width % 2 != 0;
        const int halvings = shares_a_sample ? 0 : chroma_ < 0 ? 2 : chroma_;
        PictureFormat format{.chroma_shift_x = std::min(halvings, 1),
                             .chroma_shift_y = halvings / 2,
                             .full_range = true,
                             .matrix = AVCOL_SPC_BT470BG};
        // What is stored exactly costs less beside a JPEG that is sampled alike.
        if (options_.lossless != 0 && chroma_ < 0 && info.format.model == ColourModel::kYuv) {
            format.chroma_shift_x = info.format.chroma_shift_x;
            format.chroma_shift_y = info.format.chroma_shift_y;
        }
        return format;
    }

    Bytes encode(AVFrame& frame) {
        const Scene& scene = reader_.read(frame, executor_);
        const jpeg::Metadata metadata = metadata_of(frame, edits_);
        if (spherical_tag(frame) != nullptr)
            log(context_, AV_LOG_WARNING, context_->codec->name,
                " cannot say that the picture is a panorama; .mvd can");
        if (kind_ == photo::Kind::kJpeg3d) require_row(scene.info);
        const bool may_keep =
            options_.quality == 0 && options_.bpp == 0 && chroma_ < 0 && kind_ != photo::Kind::kJps;
        if (may_keep && (kind_ == photo::Kind::kMpo || (options_.lossless != 0 && !scene.info.has_depth()))) {
            if (const Bytes mpo = photo::unchanged_mpo(scene, metadata, executor_); !mpo.empty())
                return kind_ == photo::Kind::kMpo ? mpo : photo::pack_mpo(mpo);
        }
        const Bytes kept = may_keep ? photo::unchanged_left_jpeg(scene, executor_) : Bytes{};
        Scene converted = scene;
        if (kept.empty()) converted.info.format = jpeg_format(scene.info);
        const int views = options_.lossless != 0 ? 1 : scene.info.view_count();
        std::vector<PictureBuffer> buffers(views);
        executor_.run(converted.info.format != scene.info.format ? views : 0, [&](int view) {
            converted.textures[view] = buffers[view].reshape(converted.info.format, scene.info.size);
            Converter().convert(scene.textures[view], converted.textures[view]);
        });

        const int quality = options_.quality != 0 ? options_.quality : photo::kDefaultQuality;
        if (kind_ == photo::Kind::kMpo)
            return photo::write_mpo(converted, quality, kept, metadata, executor_);
        if (kind_ == photo::Kind::kJps)
            return photo::write_jps(converted, quality, order_, metadata, executor_);
        const double wanted = options_.bpp * static_cast<double>(scene.info.size.area()) * views / 8;
        const jpeg3d::Settings settings{
            .quality = 1.0 * quality,
            .bytes = wanted > 0 ? std::optional(static_cast<size_t>(std::ceil(wanted))) : std::nullopt,
            .lossless = options_.lossless != 0,
            .predict = options_.predict != 0,
            .kept_jpeg = kept,
            .tags = {frame.color_primaries, frame.color_trc}};
        const std::optional<PhotoDepth> depth =
            settings.lossless ? std::nullopt : std::make_optional<PhotoDepth>(converted, executor_);
        Bytes file = photo::write_jpeg3d(depth ? depth->scene() : scene, converted.textures[0], settings,
                                         metadata, executor_);
        if (const double ratio = static_cast<double>(file.size()) / wanted;
            wanted > 0 && std::abs(ratio - 1) > 0.03) {
            log(context_, AV_LOG_WARNING, "-bpp ", options_.bpp,
                " is out of reach for this picture and its metadata; it has ", options_.bpp * ratio);
        }
        return file;
    }

    AVCodecContext* context_;
    const Options& options_;
    CodecExecutor executor_;
    SceneReader reader_;
    photo::Kind kind_;
    int chroma_;  // how many directions are halved; negative for auto
    photo::EyeOrder order_ = photo::EyeOrder::kAuto;
    jpeg::Metadata edits_;
};

#define AT(field) offsetof(PhotoEncoder::Options, field)
constexpr std::array kCommonOptions{
    int_option("quality", "from 1 to 100, as in libjpeg (0: keep an unchanged left JPEG, else 90)",
               AT(quality), 0, 0, 100),
    choice_option("chroma", "the chroma sampling", AT(chroma), "auto"),
    choice("chroma", "auto", "that of a JPEG that is kept, else 420", -1),
    choice("chroma", "420", "half the columns and rows", 2),
    choice("chroma", "422", "half the columns", 1),
    choice("chroma", "444", "every pixel", 0),
    check_option(AT(check)),
};
constexpr auto kJpeg3dOptions = option_table(
    kEncoderOption, kCommonOptions, metadata_options(AT(metadata)),
    std::array{
        double_option("bpp", "bits for each pixel of each view, in place of a quality", AT(bpp), 0, 0, 24),
        bool_option("lossless", "keep all views and 16-bit depth exactly", AT(lossless), false),
        bool_option("predict", "predict the other views from the left one", AT(predict), true),
    });
constexpr auto kMpoOptions = option_table(kEncoderOption, kCommonOptions, metadata_options(AT(metadata)));
constexpr auto kJpsOptions = option_table(kEncoderOption, kCommonOptions, metadata_options(AT(metadata)),
                                          eye_order_options(AT(order), "right, as is the custom"));
constexpr AVClass kJpeg3dClass =
    option_class("jpeg3d encoder", kJpeg3dOptions.data(), AV_CLASS_CATEGORY_ENCODER);
constexpr AVClass kMpoClass = option_class("mpo encoder", kMpoOptions.data(), AV_CLASS_CATEGORY_ENCODER);
constexpr AVClass kJpsClass = option_class("jps encoder", kJpsOptions.data(), AV_CLASS_CATEGORY_ENCODER);

constexpr FFCodec describe_encoder(photo::Kind kind, const AVClass& options) {
    const PhotoCodec& names = codec_of(kind);
    return make_encoder<PhotoEncoder>(names.name, names.description, names.id, options);
}

}  // namespace

extern "C" constinit const FFCodec ff_jpeg3d_encoder = describe_encoder(photo::Kind::kJpeg3d, kJpeg3dClass);
extern "C" constinit const FFCodec ff_mpo_encoder = describe_encoder(photo::Kind::kMpo, kMpoClass);
extern "C" constinit const FFCodec ff_jps_encoder = describe_encoder(photo::Kind::kJps, kJpsClass);

}  // namespace ff3d::av
