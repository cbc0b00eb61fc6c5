#include "ffmpeg-ext/codecs/track_coders.h"
#include "ffmpeg-ext/frames/scene_writer.h"
#include "formats/mvd/decoder.h"

namespace ff3d::av {
namespace {

class MvdDecoder {
public:
    struct Options {
        Private head;
    };

    MvdDecoder(AVCodecContext* context, const Options& /*options*/)
        : context_(context), executor_(context), coders_(*context) {
        flush();
        if (context->skip_loop_filter > AVDISCARD_DEFAULT || context->skip_idct > AVDISCARD_DEFAULT ||
            (context->skip_frame > AVDISCARD_DEFAULT && context->skip_frame < AVDISCARD_NONINTRA))
            log(context, AV_LOG_WARNING,
                "the views depend on exact decoding, so of the -skip options only -skip_frame nokey has an "
                "effect");
    }

    int receive(AVFrame& frame) {
        while (true) {
            if (const std::optional<mvd::DecodedInstant> instant = decoder_->receive())
                return assemble(*instant, frame), 0;
            if (ended_) return AVERROR_EOF;
            Packet packet = make_packet();
            const int result = ff_decode_get_packet(context_, packet.get());
            if (result < 0 && result != AVERROR_EOF) return result;
            ended_ = result == AVERROR_EOF;
            if (ended_) {
                decoder_->drain();
            } else {
                decode(*packet);
            }
        }
    }

    void flush() {
        decoder_.emplace(coders_, executor_);
        ended_ = false;
    }

private:
    bool explodes() const { return (context_->err_recognition & AV_EF_EXPLODE) != 0; }

    double seconds(int64_t pts) const {
        return pts == AV_NOPTS_VALUE || context_->pkt_timebase.den == 0
                   ? 0
                   : static_cast<double>(pts) * av_q2d(context_->pkt_timebase);
    }

    void decode(const AVPacket& packet) {
        const bool is_keyframe = (packet.flags & AV_PKT_FLAG_KEY) != 0;
        if (context_->skip_frame >= (is_keyframe ? AVDISCARD_ALL : AVDISCARD_NONINTRA)) return;
        Packet properties = make_packet();
        check(av_packet_copy_props(properties.get(), &packet));
        const bool intact =
            decoder_->send(mvd::read_packet(bytes_of(packet)), is_keyframe, std::move(properties));
        require_intact(intact || !explodes(), "the base view is damaged at ", seconds(packet.pts), " s");
    }

    void assemble(const mvd::DecodedInstant& instant, AVFrame& frame) {
        const SceneInfo& info = instant.info();
        const Frame base(allocated(av_frame_clone(&frame_in(instant.base().owner))));
        report(instant.lost(), *base);
        base->width = info.size.width;
        base->height = info.size.height;
        if (info.format.model == ColourModel::kGray) {
            base->format = pixel_format_of(info.format);
            std::fill(base->data + info.format.planes(), std::end(base->data), nullptr);
        }
        assembler_.fill(instant, writer_.begin(info, *base), executor_);
        writer_.finish(*base, executor_);
        base->opaque = packet_in(instant.packet()).opaque;
        // Where fields are coded as whole frames, only the container says that they are fields.
        if (const AVFieldOrder order = context_->field_order; (base->flags & AV_FRAME_FLAG_INTERLACED) == 0 &&
                                                              order != AV_FIELD_UNKNOWN &&
                                                              order != AV_FIELD_PROGRESSIVE) {
            base->flags |= AV_FRAME_FLAG_INTERLACED |
                           (order == AV_FIELD_TT || order == AV_FIELD_TB ? AV_FRAME_FLAG_TOP_FIELD_FIRST : 0);
        }
        context_->has_b_frames = instant.description().delay;
        publish(*base);
        av_frame_move_ref(&frame, base.get());
    }

    void report(const std::string& lost, const AVFrame& base) {
        if (lost == lost_) return;
        lost_ = lost;
        if (lost.empty())
            return log(context_, AV_LOG_INFO, "all tracks are intact again from ", seconds(base.pts), " s");
        log(context_, AV_LOG_WARNING, "missing or damaged from ", seconds(base.pts), " s: ", lost,
            "; going on with the base view and what else is intact");
        require_intact(!explodes(), "stopping, as -err_detect explode asks");
    }

    void publish(const AVFrame& base) {
        check(ff_set_dimensions(context_, base.width, base.height));
        context_->pix_fmt = static_cast<AVPixelFormat>(base.format);
        context_->color_range = base.color_range;
        context_->colorspace = base.colorspace;
        context_->color_primaries = base.color_primaries;
        context_->color_trc = base.color_trc;
        context_->chroma_sample_location = base.chroma_location;
        if (base.sample_aspect_ratio.num > 0) context_->sample_aspect_ratio = base.sample_aspect_ratio;
    }

    AVCodecContext* context_;
    CodecExecutor executor_;
    TrackCoders coders_;
    std::optional<mvd::Decoder> decoder_;
    mvd::Assembler assembler_;
    SceneWriter writer_;
    std::string lost_;
    bool ended_ = false;
};

constexpr auto kOptions = option_table(kDecoderOption, std::array<AVOption, 0>{});
constexpr AVClass kClass = option_class("mvd decoder", kOptions.data(), AV_CLASS_CATEGORY_DECODER);

}  // namespace

extern "C" constinit const FFCodec ff_mvd_decoder =
    make_decoder<MvdDecoder>("mvd", "Multiview video plus depth", AV_CODEC_ID_MVD, kClass);

}  // namespace ff3d::av
