#include "ffmpeg-ext/codecs/track_coders.h"
#include "ffmpeg-ext/common/mvd_codec_ids.h"
#include "ffmpeg-ext/frames/converter.h"

namespace ff3d::av {
namespace {

class TrackDecoder : public mvd::TrackDecoder {
public:
    explicit TrackDecoder(CodecContext context) : context_(std::move(context)) {}

    bool send(const mvd::Part& part, int64_t number, const mvd::HostHandle& outer,
              std::deque<mvd::TrackPicture>& pictures) override {
        const Packet packet = make_packet();
        if (outer) check(av_packet_copy_props(packet.get(), &packet_in(outer)));
        set_data(*packet, part.data);
        packet->opaque = as_opaque(number);
        const int result = avcodec_send_packet(context_.get(), packet.get());
        if (result == AVERROR(ENOMEM)) throw std::bad_alloc();
        return collect(pictures) && result >= 0;
    }

    void flush(std::deque<mvd::TrackPicture>& pictures) override {
        // Each frame thread may have an error of its own to report.
        constexpr int kMostErrors = 96;
        avcodec_send_packet(context_.get(), nullptr);
        for (int attempt = 0; attempt < kMostErrors && !collect(pictures);) ++attempt;
    }

private:
    // Returns false at damage.
    bool collect(std::deque<mvd::TrackPicture>& pictures) {
        while (true) {
            Frame frame = make_frame();
            const int result = avcodec_receive_frame(context_.get(), frame.get());
            if (result < 0) return result == AVERROR(EAGAIN) || result == AVERROR_EOF;
            if (frame->format == AV_PIX_FMT_RGB32) {
                Frame planar = allocate_frame(AV_PIX_FMT_GBRAP, size_of(*frame));
                converter_.repack(*frame, *planar);
                check(av_frame_copy_props(planar.get(), frame.get()));
                frame = std::move(planar);
            }
            pictures.push_back(
                {is_view_format(frame->format) ? picture_of(*frame) : Picture{}, nullptr,
                 number_in(frame->opaque),
                 frame->decode_error_flags != 0 || (frame->flags & AV_FRAME_FLAG_CORRUPT) != 0});
            pictures.back().owner = std::move(frame);
        }
    }

    CodecContext context_;
    Converter converter_;
};

}  // namespace

std::unique_ptr<mvd::TrackDecoder> TrackCoders::open_decoder(const mvd::Part& first, bool conceals) {
    const AVCodec* codec = avcodec_find_decoder_by_name(avcodec_get_name(codec_id_of(first.codec)));
    CodecContext context(allocated(avcodec_alloc_context3(codec)));
    if (conceals) {
        const std::unique_ptr<AVCodecParameters, FreeWith<avcodec_parameters_free>> stream(
            allocated(avcodec_parameters_alloc()));
        check(avcodec_parameters_from_context(stream.get(), &outer_));
        stream->codec_id = codec->id;
        stream->codec_tag = 0;
        stream->format = AV_PIX_FMT_NONE;
        check(avcodec_parameters_to_context(context.get(), stream.get()));
        context->err_recognition = outer_.err_recognition;
    } else {
        context->err_recognition = AV_EF_EXPLODE | AV_EF_CRCCHECK;
        // Frame threads would report damage late, by a number of frames that depends on their count.
        context->thread_type = FF_THREAD_SLICE;
    }
    context->thread_count = conceals || first.codec == mvd::TrackCodec::kFfv1 ? outer_.thread_count : 1;
    context->width = first.coded_size.width;
    context->height = first.coded_size.height;
    context->max_pixels = std::min<int64_t>(
        outer_.max_pixels, int64_t{first.coded_size.width + 128} * (first.coded_size.height + 128));
    context->pkt_timebase = outer_.pkt_timebase;
    context->flags |= AV_CODEC_FLAG_COPY_OPAQUE;
    set_extradata(context->extradata, context->extradata_size, first.config);
    if (avcodec_open2(context.get(), codec, nullptr) < 0) return nullptr;
    return std::make_unique<TrackDecoder>(std::move(context));
}

}  // namespace ff3d::av
