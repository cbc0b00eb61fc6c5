#include "ffmpeg-ext/codecs/codec.h"
#include "ffmpeg-ext/codecs/picture_codecs.h"
#include "ffmpeg-ext/common/camera_side_data.h"
#include "ffmpeg-ext/common/photo_kinds.h"
#include "ffmpeg-ext/frames/scene_writer.h"
#include "formats/jpeg/metadata.h"
#include "formats/phone/reader.h"
#include "formats/photo/packed_mpo.h"

namespace ff3d::av {
namespace {

class PhotoDecoder {
public:
    struct Options {
        Private head;
        char* order;
    };

    PhotoDecoder(AVCodecContext* context, const Options& options)
        : context_(context),
          executor_(context),
          kind_(photo_kind_of(context->codec_id)),
          order_(kind_ == photo::Kind::kJps ? chosen<photo::EyeOrder>(options.head, "eye_order")
                                            : photo::EyeOrder::kAuto) {}

    int receive(AVFrame& frame) {
        const Packet packet = make_packet();
        if (const int result = ff_decode_get_packet(context_, packet.get()); result < 0) return result;
        const ByteSpan file = bytes_of(*packet);
        if (kind_) {
            deliver(read_stereo_photo(*kind_, file), frame);
        } else {
            const phone::Photo& opened = read_phone_photo(file);
            deliver(opened.photo, frame);
            if (opened.sphere) tag_sphere(frame, *opened.sphere);
        }
        return 0;
    }

    void flush() {}

private:
    void report_loss(const photo::Photo& photo) const {
        if (photo.loss.empty()) return;
        log(context_, AV_LOG_WARNING, photo.loss,
            !photo.is_flat() ? ""
            : kind_          ? "; only the left view is left, as a 2D picture"
                             : "; it opens as a 2D picture");
        require_intact((context_->err_recognition & AV_EF_EXPLODE) == 0,
                       "stopping, as -err_detect explode asks");
    }

    photo::Photo read_stereo_photo(photo::Kind kind, ByteSpan file) {
        // A sequence may mix the kinds.
        if (kind != photo::Kind::kJps) kind = photo::identify(file, false).value_or(kind);
        photo::Photo photo = photo::read(kind, file, order_, executor_);
        report_loss(photo);
        if (const jpeg::Header header = jpeg::read_header(file);
            jpeg::transposes(jpeg::orientation_of(header)) && !photo.is_flat() &&
            (kind != photo::Kind::kJpeg3d || photo::is_packed_mpo(header)))
            log(context_, AV_LOG_WARNING,
                "the Exif orientation turns the views by a quarter; if the camera was held upright, one eye "
                "now lies above the other");
        return photo;
    }

    // With -loop 1 the same file comes again for every frame.
    const phone::Photo& read_phone_photo(ByteSpan file) {
        if (last_photo_ && std::ranges::equal(file, last_file_)) return *last_photo_;
        last_photo_.reset();
        phone::Photo opened = phone::read(file, PictureCodecs(), executor_);
        report_loss(opened.photo);
        last_file_.assign(file.begin(), file.end());
        return last_photo_.emplace(std::move(opened));
    }

    void deliver(const photo::Photo& photo, AVFrame& frame) {
        const Scene& scene = photo.buffer.scene();
        check(ff_set_dimensions(context_, scene.info.size.width, scene.info.size.height));
        context_->pix_fmt = photo_pixel_format(scene.info.format);
        context_->sample_aspect_ratio = pixel_aspect_of(photo.summary);
        set_colour_tags(*context_, context_->colorspace, photo.summary);
        if (!photo.summary.lossless) context_->chroma_sample_location = AVCHROMA_LOC_CENTER;
        check(ff_get_buffer(context_, &frame, 0));
        copy_picture(scene.base(), picture_of(frame));
        if (const Bytes& profile = photo.icc_profile; !profile.empty())
            std::ranges::copy(
                profile,
                allocated(av_frame_new_side_data(&frame, AV_FRAME_DATA_ICC_PROFILE, profile.size()))->data);
        if (photo.is_flat()) return;
        copy_attachments(scene, writer_.begin(scene.info, frame), executor_);
        writer_.finish(frame, executor_);
    }

    AVCodecContext* context_;
    CodecExecutor executor_;
    std::optional<photo::Kind> kind_;  // none for phones' photos
    photo::EyeOrder order_;
    SceneWriter writer_;
    Bytes last_file_;
    std::optional<phone::Photo> last_photo_;
};

constexpr auto kNoOptions = option_table(kDecoderOption, std::array<AVOption, 0>{});
constexpr auto kJpsOptions = option_table(
    kDecoderOption,
    eye_order_options(offsetof(PhotoDecoder::Options, order), "as the descriptor says, else right"));
constexpr AVClass kJpeg3dClass = option_class("jpeg3d decoder", kNoOptions.data(), AV_CLASS_CATEGORY_DECODER);
constexpr AVClass kMpoClass = option_class("mpo decoder", kNoOptions.data(), AV_CLASS_CATEGORY_DECODER);
constexpr AVClass kJpsClass = option_class("jps decoder", kJpsOptions.data(), AV_CLASS_CATEGORY_DECODER);
constexpr AVClass kPhoneClass = option_class("photo3d decoder", kNoOptions.data(), AV_CLASS_CATEGORY_DECODER);

constexpr FFCodec describe_decoder(const PhotoCodec& names, const AVClass& options) {
    FFCodec codec = make_decoder<PhotoDecoder>(names.name, names.description, names.id, options);
    codec.p.capabilities |= AV_CODEC_CAP_DR1;
    return codec;
}

}  // namespace

extern "C" constinit const FFCodec ff_jpeg3d_decoder =
    describe_decoder(codec_of(photo::Kind::kJpeg3d), kJpeg3dClass);
extern "C" constinit const FFCodec ff_mpo_decoder = describe_decoder(codec_of(photo::Kind::kMpo), kMpoClass);
extern "C" constinit const FFCodec ff_jps_decoder = describe_decoder(codec_of(photo::Kind::kJps), kJpsClass);
extern "C" constinit const FFCodec ff_photo3d_decoder = describe_decoder(kPhoneCodec, kPhoneClass);

}  // namespace ff3d::av
