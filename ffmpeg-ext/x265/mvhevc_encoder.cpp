// The encoder of spatial video: a stereo pair as the two layers of one HEVC stream.
#include <map>

#include "ffmpeg-ext/codecs/codec.h"
#include "ffmpeg-ext/common/camera_side_data.h"
#include "ffmpeg-ext/common/camera_tag_options.h"
#include "ffmpeg-ext/frames/scene_reader.h"
#include "ffmpeg-ext/x265/hevc_encoder.h"

namespace ff3d::av {
namespace {

constexpr int kEyes = 2;
constexpr int kBitsInKilobit = 1000;

class MvHevcEncoder {
public:
    struct Options {
        Private head;
        double crf;
        int qp;
        char *preset, *tune;
        AVDictionary* x265_params;
        CameraTagFields cameras;
        int check;
    };

    MvHevcEncoder(AVCodecContext* context, const Options& options)
        : context_(context),
          executor_(context),
          reader_(context, options.check != 0),
          format_(hevc_format(format_of(context->pix_fmt, context->color_range, context->colorspace),
                              AVCOL_SPC_BT709, false)),
          x265_(*context, {context->width, context->height}, format_, kEyes, options.preset, options.tune) {
        warn_of_lost_precision();
        set_rate(options);
        set_structure();
        for (const AVDictionaryEntry* entry = nullptr;
             (entry = av_dict_iterate(options.x265_params, entry)) != nullptr;)
            x265_.set(entry->key, entry->value);
        x265_.open();

        const x265_param& x265 = x265_.settings();
        context->has_b_frames = x265.bframes == 0 ? 0 : x265.bBPyramid != 0 ? 2 : 1;
        context->colorspace = static_cast<AVColorSpace>(format_.matrix);
        context->color_range = format_.full_range ? AVCOL_RANGE_JPEG : AVCOL_RANGE_MPEG;
        set_extradata(context->extradata, context->extradata_size, x265_.configuration());
        // The ffmpeg program replaces these with the first scene's.
        set_camera_tags(new_stereo_tag(context->coded_side_data, context->nb_coded_side_data),
                        spatial::choose_tags(given_camera_tags(*context), {}).tags);
    }

    int receive(AVPacket& packet) {
        while (true) {
            Frame frame = make_frame();
            const int result = ff_encode_get_frame(context_, frame.get());
            if (result < 0 && result != AVERROR_EOF) return result;
            if (const auto coded = result == 0 ? encode(*frame) : x265_.encode({}))
                return deliver(*coded, packet);
            if (result == AVERROR_EOF) return result;
        }
    }

private:
    void warn_of_lost_precision() const {
        const int bits = format_of(context_->pix_fmt).bits;
        if (context_->color_trc == AVCOL_TRC_SMPTE2084 || context_->color_trc == AVCOL_TRC_ARIB_STD_B67) {
            log(context_, AV_LOG_WARNING,
                "x265's multiview has only 8 bits, in which HDR shows bands; tone-map it first, inside "
                "mvdapply, or keep HDR with dibr=layout=sbs and -c:v libx265");
        } else if (bits > format_.bits) {
            log(context_, AV_LOG_WARNING, "x265's multiview has only 8 bits, so the input's ", bits,
                " are reduced; dibr=layout=sbs with -c:v libx265 keeps 10");
        }
    }

    void set_rate(const Options& options) {
        require((context_->flags & (AV_CODEC_FLAG_PASS1 | AV_CODEC_FLAG_PASS2)) == 0,
                "x265's multiview has no second pass; -b:v holds in one");
        require((context_->flags & AV_CODEC_FLAG_QSCALE) == 0, "mvhevc has no -q:v; use -crf");
        require(
            (options.crf >= 0 ? 1 : 0) + (options.qp >= 0 ? 1 : 0) + (context_->bit_rate > 0 ? 1 : 0) <= 1,
            "give only one of -crf, -qp and -b:v");
        if (options.crf >= 0) x265_.set("crf", concat(options.crf).c_str());
        if (options.qp >= 0) x265_.set("qp", concat(options.qp).c_str());
        if (context_->bit_rate > 0) x265_.set("bitrate", concat(first_layer_rate()).c_str());
        // x265's limits see only the first layer, and the second may be as large.
        x265_.settings().rc.vbvMaxBitrate = static_cast<int>(context_->rc_max_rate / kEyes / kBitsInKilobit);
        x265_.settings().rc.vbvBufferSize = context_->rc_buffer_size / kEyes / kBitsInKilobit;
    }

    void set_structure() {
        x265_param& x265 = x265_.settings();
        if (context_->gop_size >= 0) x265.keyframeMax = std::max(context_->gop_size, 1);
        if (context_->keyint_min > 0) x265.keyframeMin = context_->keyint_min;
        if (context_->max_b_frames >= 0) x265.bframes = context_->max_b_frames;
        // So that a clip can be cut at any keyframe.
        x265.bOpenGOP = 0;
    }

    // x265 counts only the first layer, and makes up for its past. So it gets that layer's share of all bytes
    // so far.
    int first_layer_rate() const {
        constexpr double kUsualShare = 0.56;
        const double share =
            bytes_ > 0 ? static_cast<double>(first_layer_bytes_) / static_cast<double>(bytes_) : kUsualShare;
        return std::max(round_to_int(share * static_cast<double>(context_->bit_rate) / kBitsInKilobit), 1);
    }

    std::optional<HevcEncoder::AccessUnit> encode(AVFrame& frame) {
        const Scene& scene = reader_.read(frame, executor_);
        spatial::require_pair(scene.info, "spatial video");
        std::array<Picture, kEyes> eyes{scene.textures[0], scene.textures[1]};
        executor_.run(scene.info.format.same_storage(format_) ? 0 : kEyes, [&](int eye) {
            eyes[eye] = converted_[eye].reshape(format_, scene.info.size);
            converters_[eye].convert(scene.textures[eye], eyes[eye]);
        });
        Packet properties = make_packet();
        properties->duration = frame.duration;
        check(ff_encode_reordered_opaque(context_, properties.get(), &frame));
        in_flight_[frames_++] = std::move(properties);
        return x265_.encode(eyes, frame.pts, frame.pict_type == AV_PICTURE_TYPE_I);
    }

    int deliver(const HevcEncoder::AccessUnit& coded, AVPacket& packet) {
        av_packet_move_ref(&packet, in_flight_.at(coded.number).get());
        in_flight_.erase(coded.number);
        set_data(packet, coded.data);
        packet.pts = coded.pts;
        packet.dts = coded.dts;
        if (coded.is_key) packet.flags |= AV_PKT_FLAG_KEY;
        bytes_ += coded.data.size();
        first_layer_bytes_ += coded.first_layer_bytes;
        if (context_->bit_rate > 0) x265_.change_bit_rate(first_layer_rate());
        return 0;
    }

    AVCodecContext* context_;
    CodecExecutor executor_;
    SceneReader reader_;
    PictureFormat format_;
    HevcEncoder x265_;
    std::array<Converter, kEyes> converters_;
    std::array<PictureBuffer, kEyes> converted_;
    std::map<int64_t, Packet> in_flight_;  // what each frame's packet inherits, by the frame's number
    int64_t frames_ = 0;
    size_t bytes_ = 0, first_layer_bytes_ = 0;
};

#define AT(field) offsetof(MvHevcEncoder::Options, field)
constexpr auto kOptions = option_table(
    kEncoderOption,
    std::array{
        double_option("crf", "constant quality, as in libx265 (default 28 unless -qp or -b:v is given)",
                      AT(crf), -1, -1, 51),
        int_option("qp", "constant quantiser, as in libx265", AT(qp), -1, -1, 51),
        text_option("preset", "x265's preset", AT(preset), "medium"),
        text_option("tune", "x265's tuning", AT(tune)),
        dictionary_option("x265-params", "more settings for x265, as key=value:key=value", AT(x265_params)),
        check_option(AT(check)),
    },
    camera_tag_options(AT(cameras)));
constexpr AVClass kClass = option_class("mvhevc encoder", kOptions.data(), AV_CLASS_CATEGORY_ENCODER);
// So that x265's presets decide.
constexpr std::array<FFCodecDefault, 6> kDefaults{
    {{"b", "0"}, {"bf", "-1"}, {"g", "-1"}, {"keyint_min", "-1"}, {"threads", "0"}, {}}};

constexpr FFCodec describe_encoder() {
    FFCodec codec =
        make_encoder<MvHevcEncoder>("mvhevc", "Spatial video (MV-HEVC) with x265", AV_CODEC_ID_HEVC, kClass);
    codec.defaults = kDefaults.data();
    return codec;
}

}  // namespace

extern "C" constinit const FFCodec ff_mvhevc_encoder = describe_encoder();

}  // namespace ff3d::av
