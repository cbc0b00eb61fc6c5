#include <map>

#include "ffmpeg-ext/codecs/mvd_assembler.h"
#include "ffmpeg-ext/codecs/track_decoder.h"

namespace ff3d::av {
namespace {

// How far the base view may run ahead of a track that does not deliver, and how many instants are remembered.
constexpr size_t kMaxWaitingFrames = 20;
constexpr size_t kMaxInstants = 256;

class MvdDecoder {
public:
    struct Options {
        Private head;
    };

    MvdDecoder(AVCodecContext* context, const Options& /*options*/) : context_(context), executor_(context) {}

    int receive(AVFrame& frame) {
        while (!has_whole_frame()) {
            if (ended_) return AVERROR_EOF;
            if (!held_) {
                Packet packet = make_packet();
                const int result = ff_decode_get_packet(context_, packet.get());
                if (result == AVERROR_EOF) {
                    drain();
                    ended_ = true;
                    continue;
                }
                if (result < 0) return result;
                held_ = std::move(packet);
            }
            decode_held_packet();
        }
        av_frame_move_ref(&frame, assemble().get());
        return 0;
    }

    void flush() {
        tracks_.clear();
        instants_.clear();
        held_.reset();
        ended_ = false;
    }

private:
    struct Instant {
        mvd::Description description;

        void* opaque = nullptr;
    };

    void drain() {
        for (TrackDecoder& track : tracks_) track.drain();
    }

    void decode_held_packet() {
        Packet packet = std::move(held_);
        const mvd::Packet whole = mvd::read_packet(bytes_of(*packet));
        if (tracks_.empty() || !whole.description.same_tracks(description_)) {
            // Another file was joined on. Its first packet waits until the last one's frames are out.
            drain();
            if (has_whole_frame()) {
                held_ = std::move(packet);
                return;
            }
            description_ = whole.description;
            tracks_.clear();
            for (size_t index = 0; index < description_.tracks().size(); ++index)
                tracks_.emplace_back(*context_, index == 0);
        }
        const int64_t number = next_number_++;
        instants_[number] = {whole.description, packet->opaque};
        if (instants_.size() > kMaxInstants) instants_.erase(instants_.begin());
        executor_.run(static_cast<int>(tracks_.size()), [&](int index) {
            const auto from = [&](int track) {
                return std::partition_point(whole.parts.begin(), whole.parts.end(),
                                            [&](const mvd::Part& part) { return part.track < track; });
            };
            tracks_[index].send({from(index), from(index + 1)}, *packet, number);
        });
    }

    bool has_whole_frame() {
        if (tracks_.empty() || tracks_[0].frames().empty()) return false;
        const int64_t number = number_in(tracks_[0].frames().front()->opaque);
        const auto is_late = [&](const TrackDecoder& track) { return track.is_working_on(number); };
        return tracks_[0].frames().size() > kMaxWaitingFrames ||
               std::none_of(tracks_.begin(), tracks_.end(), is_late);
    }

    Frame assemble() {
        const int64_t number = number_in(tracks_[0].frames().front()->opaque);
        MvdAssembler::Pictures pictures;
        for (TrackDecoder& track : tracks_) pictures.push_back(track.take(number));
        const auto found = instants_.extract(number);
        require_intact(!found.empty(), "the base view gave a frame out of order");
        const Instant& instant = found.mapped();
        const std::string lost = MvdAssembler::find_losses(instant.description, pictures);
        require_intact(!pictures[0].empty(),
                       "the base view does not have the size and format that the file describes");
        report(lost, *pictures[0][0]);

        Frame frame = assembler_.assemble(instant.description, std::move(pictures), executor_);
        frame->opaque = instant.opaque;
        // Fields are coded as whole frames; only the container says that they are fields.
        if (const AVFieldOrder order = context_->field_order;
            order != AV_FIELD_UNKNOWN && order != AV_FIELD_PROGRESSIVE) {
            frame->flags |=
                AV_FRAME_FLAG_INTERLACED |
                (order == AV_FIELD_TT || order == AV_FIELD_TB ? AV_FRAME_FLAG_TOP_FIELD_FIRST : 0);
        }
        publish(*frame);
        return frame;
    }

    void report(const std::string& lost, const AVFrame& base) {
        if (lost == lost_) return;
        lost_ = lost;
        const double time = base.pts == AV_NOPTS_VALUE || context_->pkt_timebase.den == 0
                                ? 0
                                : static_cast<double>(base.pts) * av_q2d(context_->pkt_timebase);
        if (lost.empty()) return log(context_, AV_LOG_INFO, "all tracks are intact again from ", time, " s");
        log(context_, AV_LOG_WARNING, "missing or damaged from ", time, " s: ", lost,
            "; going on with the base view and what else is intact");
        require_intact((context_->err_recognition & AV_EF_EXPLODE) == 0,
                       "stopping, as -err_detect explode asks");
    }

    void publish(const AVFrame& base) {
        check(ff_set_dimensions(context_, base.width, base.height));
        context_->pix_fmt = static_cast<AVPixelFormat>(base.format);
        context_->has_b_frames = description_.delay;
        context_->color_range = base.color_range;
        context_->colorspace = base.colorspace;
        context_->color_primaries = base.color_primaries;
        context_->color_trc = base.color_trc;
        context_->chroma_sample_location = base.chroma_location;
        if (base.sample_aspect_ratio.num > 0) context_->sample_aspect_ratio = base.sample_aspect_ratio;
    }

    AVCodecContext* context_;
    CodecExecutor executor_;
    mvd::Description description_;
    std::deque<TrackDecoder> tracks_;
    std::map<int64_t, Instant> instants_;
    MvdAssembler assembler_;
    Packet held_;
    std::string lost_;
    int64_t next_number_ = 0;

    bool ended_ = false;
};

constexpr auto kOptions = option_table(kDecoderOption, std::array<AVOption, 0>{});
constexpr AVClass kClass = option_class("mvd decoder", kOptions.data(), AV_CLASS_CATEGORY_DECODER);

}  // namespace

extern "C" constinit const FFCodec ff_mvd_decoder =
    make_decoder<MvdDecoder>("mvd", "Multiview video plus depth", AV_CODEC_ID_MVD, kClass);

}  // namespace ff3d::av
