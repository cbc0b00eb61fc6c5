#include "ffmpeg-ext/codecs/track_decoder.h"

#include <algorithm>

#include "ffmpeg-ext/common/mvd_codec_ids.h"

namespace ff3d::av {
namespace {

// More than H.264's reordering and FFmpeg's frame threads can hold back.
constexpr size_t kMaxFramesInside = 96;

}  // namespace

void TrackDecoder::open(const mvd::Part& part) {
    const AVCodec* codec = avcodec_find_decoder_by_name(avcodec_get_name(codec_id_of(part.codec)));
    CodecContext context(allocated(avcodec_alloc_context3(codec)));
    if (is_base_) {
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
    context->thread_count = is_base_ || part.codec == mvd::TrackCodec::kFfv1 ? outer_.thread_count : 1;
    context->width = part.coded_size.width;
    context->height = part.coded_size.height;
    context->max_pixels = std::min<int64_t>(
        outer_.max_pixels, int64_t{part.coded_size.width + 128} * (part.coded_size.height + 128));
    context->pkt_timebase = outer_.pkt_timebase;
    context->flags |= AV_CODEC_FLAG_COPY_OPAQUE;
    set_extradata(context->extradata, context->extradata_size, part.config);
    if (avcodec_open2(context.get(), codec, nullptr) < 0) {
        require_intact(!is_base_, "the base view's track is damaged beyond decoding");
        return;
    }
    context_ = std::move(context);
    config_.assign(part.config.begin(), part.config.end());
}

void TrackDecoder::send(std::span<const mvd::Part> parts, const AVPacket& outer_packet, int64_t number) {
    if (parts.empty() || std::ranges::any_of(parts, &ByteSpan::empty, &mvd::Part::data))
        return is_base_ ? void() : drain();
    if (context_ && !std::ranges::equal(parts[0].config, config_)) drain();
    if (!context_ && (is_base_ || (outer_packet.flags & AV_PKT_FLAG_KEY) != 0)) open(parts[0]);
    for (const mvd::Part& part : parts) {
        if (context_) send_picture(part, outer_packet, number);
    }
}

void TrackDecoder::send_picture(const mvd::Part& part, const AVPacket& outer_packet, int64_t number) {
    Packet packet = make_packet();
    check(av_packet_copy_props(packet.get(), &outer_packet));
    set_data(*packet, part.data);
    packet->opaque = as_opaque(number);
    inside_.push_back(number);
    if (inside_.size() > kMaxFramesInside) inside_.pop_front();
    const int result = avcodec_send_packet(context_.get(), packet.get());
    if (result == AVERROR(ENOMEM)) throw std::bad_alloc();
    const bool intact = collect() && result >= 0;
    if (intact) return;
    if (is_base_) {
        require_intact((outer_.err_recognition & AV_EF_EXPLODE) == 0, "the base view is damaged");
    } else {
        // What was decoded before the damage is still good.
        std::erase(inside_, number);
        drain();
    }
}

// Returns false at damage.
bool TrackDecoder::collect() {
    while (true) {
        Frame frame = make_frame();
        const int result = avcodec_receive_frame(context_.get(), frame.get());
        if (result < 0) return result == AVERROR(EAGAIN) || result == AVERROR_EOF;
        const auto sent = std::find(inside_.begin(), inside_.end(), number_in(frame->opaque));
        const bool expected = sent != inside_.end();
        if (expected) inside_.erase(sent);
        if (!is_base_ && (frame->decode_error_flags != 0 || (frame->flags & AV_FRAME_FLAG_CORRUPT) != 0)) {
            inside_.clear();
            return false;
        }
        if (frame->format == AV_PIX_FMT_RGB32) {
            Frame planar = allocate_frame(AV_PIX_FMT_GBRAP, size_of(*frame));
            converter_.repack(*frame, *planar);
            check(av_frame_copy_props(planar.get(), frame.get()));
            frame = std::move(planar);
        }
        if (expected) frames_.push_back(std::move(frame));
    }
}

void TrackDecoder::drain() {
    if (!context_) return;
    avcodec_send_packet(context_.get(), nullptr);
    for (size_t attempt = 0; attempt < kMaxFramesInside && !collect();) ++attempt;
    context_.reset();
    inside_.clear();
}

bool TrackDecoder::is_working_on(int64_t number) const {
    return std::find(inside_.begin(), inside_.end(), number) != inside_.end();
}

std::vector<Frame> TrackDecoder::take(int64_t number) {
    const auto is_wanted = [&](const Frame& frame) { return number_in(frame->opaque) == number; };
    const auto first = std::find_if(frames_.begin(), frames_.end(), is_wanted);
    if (first == frames_.end()) {
        // Frames that were decoded long before this one have lost their base view.
        while (!frames_.empty() &&
               number_in(frames_.front()->opaque) + static_cast<int64_t>(kMaxFramesInside) < number)
            frames_.pop_front();
        return {};
    }
    const auto last = std::find_if_not(first, frames_.end(), is_wanted);
    std::vector<Frame> taken(std::make_move_iterator(first), std::make_move_iterator(last));
    frames_.erase(frames_.begin(), last);
    return taken;
}

}  // namespace ff3d::av
