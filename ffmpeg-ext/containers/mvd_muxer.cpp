// Splits each mvd packet into its tracks, and writes them through FFmpeg's Matroska muxer. Which tracks
// there are is known from the first video packet only, so the header waits for that.
#include <algorithm>
#include <deque>
#include <utility>

#include "ffmpeg-ext/common/borrowed_options.h"
#include "ffmpeg-ext/common/mvd_codec_ids.h"
#include "ffmpeg-ext/common/pixel_formats.h"
#include "ffmpeg-ext/containers/container.h"
#include "ffmpeg-ext/containers/mvd_tags.h"
#include "formats/mvd/h264.h"

namespace ff3d::av {
namespace {

// The chapters are the outer context's.
void free_matroska(AVFormatContext* context) {
    context->chapters = nullptr;
    context->nb_chapters = 0;
    avformat_free_context(context);
}

class MvdMuxer {
public:
    struct Options {
        Private head;
        BorrowedValues matroska;
    };

    MvdMuxer(AVFormatContext* context, const Options& options) : context_(context), options_(options) {
        for (AVStream* stream : streams_of(*context)) {
            avpriv_set_pts_info(stream, 64, 1, 1000);
            if (!is_video_track(*stream)) continue;
            require(stream->codecpar->codec_id == AV_CODEC_ID_MVD, "an .mvd file holds mvd video, not ",
                    avcodec_get_name(stream->codecpar->codec_id), "; leave out -c:v, or write .mkv");
            require(video_ == nullptr,
                    "an .mvd file holds one video stream; join views with mvdmerge, or pick one with -map");
            video_ = stream;
        }
        require(video_ != nullptr, "an .mvd file needs a video stream");
    }

    void write(AVPacket& packet) {
        if (packet.stream_index != video_->index) {
            Packet copy(allocated(av_packet_clone(&packet)));
            return matroska_ ? write_other(*copy) : waiting_.push_back(std::move(copy));
        }
        const mvd::Packet whole = mvd::read_packet(bytes_of(packet));
        if (!matroska_) start(&whole);
        write_video(whole, packet);
    }

    void finish() {
        if (!matroska_) {
            log(context_, AV_LOG_WARNING, "no video frame arrived");
            if (context_->nb_streams == 1) return;
            start(nullptr);
        }
        check(av_write_trailer(matroska_.get()));
    }

private:
    void start(const mvd::Packet* first) {
        AVFormatContext* created = nullptr;
        check(avformat_alloc_output_context2(&created, nullptr, "matroska", nullptr),
              "open the Matroska muxer");
        decltype(matroska_) matroska(created);
        for (const auto& [name, value] : given_options(options_.head, options_.matroska))
            check(av_opt_set(matroska->priv_data, name.c_str(), value.c_str(), 0),
                  concat("set ", name, " to ", value));
        matroska->pb = context_->pb;
        // -cues_to_front reads the file back.
        matroska->url = allocated(av_strdup(context_->url));
        matroska->io_open = context_->io_open;
        matroska->io_close2 = context_->io_close2;
        matroska->opaque = context_->opaque;
        matroska->flags = context_->flags;
        matroska->flush_packets = context_->flush_packets;
        matroska->strict_std_compliance = context_->strict_std_compliance;
        matroska->max_interleave_delta = context_->max_interleave_delta;
        matroska->duration = context_->duration;
        matroska->chapters = context_->chapters;
        matroska->nb_chapters = context_->nb_chapters;
        if (context_->avoid_negative_ts == AVFMT_AVOID_NEG_TS_DISABLED && !shifts_timestamps_)
            matroska->avoid_negative_ts = context_->avoid_negative_ts;
        check(av_dict_copy(&matroska->metadata, context_->metadata, 0));
        check(av_dict_set(&matroska->metadata, mvd::kDescriptionTag,
                          first != nullptr ? mvd::write_description(first->description).c_str() : nullptr,
                          0));
        if (first != nullptr) add_video_tracks(*matroska, *first);
        other_streams_.resize(context_->nb_streams);
        for (const AVStream* stream : streams_of(*context_)) {
            if (stream == video_) continue;
            other_streams_[stream->index] = allocated(ff_stream_clone(matroska.get(), stream));
            other_streams_[stream->index]->codecpar->codec_tag = 0;
        }
        check(avformat_write_header(matroska.get(), nullptr), "write the Matroska header");
        matroska_ = std::move(matroska);
        for (; !waiting_.empty(); waiting_.pop_front()) write_other(*waiting_.front());
    }

    void add_video_tracks(AVFormatContext& matroska, const mvd::Packet& first) {
        description_ = first.description;
        const std::vector<mvd::Track> tracks = description_.tracks();
        track_streams_.resize(tracks.size());
        for (const mvd::Part& part : first.parts) {
            if (track_streams_[part.track] != nullptr) continue;
            AVStream* stream = allocated(part.track == 0 ? ff_stream_clone(&matroska, video_)
                                                         : avformat_new_stream(&matroska, nullptr));
            AVCodecParameters& parameters = *stream->codecpar;
            if (part.track == 0) {
                describe_base(*stream);
            } else {
                check(av_dict_set(&stream->metadata, "title", tracks[part.track].name().c_str(), 0));
                if (tracks[part.track].pictures() == 1) stream->avg_frame_rate = video_->avg_frame_rate;
            }
            parameters.codec_type = AVMEDIA_TYPE_VIDEO;
            parameters.codec_id = codec_id_of(part.codec);
            parameters.codec_tag = 0;
            parameters.width = part.coded_size.width;
            parameters.height = part.coded_size.height;
            parameters.video_delay = description_.delay;
            set_extradata(parameters.extradata, parameters.extradata_size, part.config);
            track_streams_[part.track] = stream;
        }
        if (first.parts[0].codec != mvd::TrackCodec::kH264) add_changes_track(matroska);
    }

    void add_changes_track(AVFormatContext& matroska) {
        changes_ = allocated(avformat_new_stream(&matroska, nullptr));
        check(av_dict_set(&changes_->metadata, "title", std::string(mvd::kChangesTrackName).c_str(), 0));
        changes_->avg_frame_rate = video_->avg_frame_rate;
        AVCodecParameters& parameters = *changes_->codecpar;
        parameters.codec_type = AVMEDIA_TYPE_VIDEO;
        parameters.codec_id = AV_CODEC_ID_H264;
        parameters.width = parameters.height = 16;
        set_extradata(parameters.extradata, parameters.extradata_size,
                      mvd::decoder_configuration(mvd::blank_keyframe(), {}));
    }

    void describe_base(AVStream& stream) const {
        AVCodecParameters& parameters = *stream.codecpar;
        stream.disposition |= AV_DISPOSITION_DEFAULT;
        drop_stale_tags(stream.metadata);
        av_packet_side_data_remove(parameters.coded_side_data, &parameters.nb_coded_side_data,
                                   AV_PKT_DATA_STEREO3D);
        // The stream describes what went into the encoder. Where that converted it, the H.264 track knows
        // best.
        if (parameters.format != AV_PIX_FMT_NONE &&
            format_of(parameters.format).model != description_.scene.format.model) {
            parameters.color_space = AVCOL_SPC_UNSPECIFIED;
            parameters.color_range = AVCOL_RANGE_UNSPECIFIED;
        }
        parameters.format = AV_PIX_FMT_NONE;
    }

    void write_video(const mvd::Packet& whole, const AVPacket& packet) {
        constexpr const char* kCannotJoin =
            "the stream changes its views, size or format, which one .mvd file cannot hold; encode it again "
            "instead of -c copy";
        require(whole.description.same_tracks(description_) && whole.description.delay <= description_.delay,
                kCannotJoin);
        if (whole.description != amended_)
            amendment_ = mvd::write_amendment(description_, amended_ = whole.description);
        int previous_track = -1;
        for (const mvd::Part& part : whole.parts) {
            const bool is_first_picture = std::exchange(previous_track, part.track) != part.track;
            const AVStream* stream = track_streams_[part.track];
            require(stream != nullptr,
                    "the first frame lacks a track that later ones have; start after the damage with -ss");
            const AVCodecParameters& parameters = *stream->codecpar;
            // H.264 repeats its parameter sets at keyframes; FFV1 has only the header's.
            require(part.codec == mvd::TrackCodec::kH264 ||
                        std::ranges::equal(part.config,
                                           ByteSpan(parameters.extradata, parameters.extradata_size)),
                    kCannotJoin);
            require(part.codec == *track_codec_of(parameters.codec_id), kCannotJoin);
            write_picture(packet, part.data, *stream, is_first_picture);
        }
        if (changes_ != nullptr) write_picture(packet, mvd::blank_keyframe(), *changes_, true);
    }

    void write_picture(const AVPacket& instant, ByteSpan data, const AVStream& track, bool is_first_picture) {
        const Packet block = make_packet();
        check(av_packet_copy_props(block.get(), &instant));
        if (&track != track_streams_[0]) av_packet_free_side_data(block.get());
        // Nothing is reordered, and Matroska stamps FFV1 blocks with their decoding time.
        if (description_.lossless) block->dts = block->pts;
        const bool amends =
            !amendment_.empty() && &track == (changes_ != nullptr ? changes_ : track_streams_[0]);
        set_data(*block, amends ? ByteSpan(mvd::with_amendment(data, amendment_)) : data);
        if (!is_first_picture) block->flags &= ~AV_PKT_FLAG_KEY;
        write_block(*block, *video_, track);
    }

    void write_other(AVPacket& packet) {
        write_block(packet, *context_->streams[packet.stream_index], *other_streams_[packet.stream_index]);
    }

    void write_block(AVPacket& packet, const AVStream& from, const AVStream& to) {
        packet.stream_index = to.index;
        av_packet_rescale_ts(&packet, from.time_base, to.time_base);
        check(av_interleaved_write_frame(matroska_.get(), &packet));
    }

    AVFormatContext* context_;
    const Options& options_;
    // FFmpeg turns "auto" into "disabled" after this is built, which leaves the shifting to Matroska.
    bool shifts_timestamps_ = context_->avoid_negative_ts == AVFMT_AVOID_NEG_TS_AUTO;
    const AVStream* video_ = nullptr;
    std::unique_ptr<AVFormatContext, FreeWith<free_matroska>> matroska_;
    mvd::Description description_;
    std::vector<AVStream*> track_streams_;
    AVStream* changes_ = nullptr;
    // The last frame's description, and how that differs from the file's.
    mvd::Description amended_;
    std::string amendment_;
    std::vector<AVStream*> other_streams_;
    std::deque<Packet> waiting_;
};

int query_codec(AVCodecID id, int compliance) {
    if (avcodec_get_type(id) == AVMEDIA_TYPE_VIDEO) return id == AV_CODEC_ID_MVD ? 1 : 0;
    return avformat_query_codec(av_guess_format("matroska", nullptr, nullptr), id, compliance);
}

const AVClass* matroska_class() noexcept {
    const AVOutputFormat* matroska = av_guess_format("matroska", nullptr, nullptr);
    return matroska != nullptr ? matroska->priv_class : nullptr;
}
const auto kOptions =
    with_borrowed_options(std::array<AVOption, 1>{}, matroska_class(), offsetof(MvdMuxer::Options, matroska),
                          AV_OPT_FLAG_ENCODING_PARAM);
constexpr AVClass kClass = option_class("mvd muxer", kOptions.data(), AV_CLASS_CATEGORY_MUXER);

constexpr FFOutputFormat describe_muxer() {
    FFOutputFormat format =
        make_muxer<MvdMuxer>("mvd", "Multiview video plus depth, in Matroska", "mvd", AV_CODEC_ID_MVD);
    format.p.priv_class = &kClass;
    format.p.audio_codec = AV_CODEC_ID_FLAC;
    format.p.subtitle_codec = AV_CODEC_ID_ASS;
    format.p.flags = AVFMT_GLOBALHEADER | AVFMT_VARIABLE_FPS | AVFMT_TS_NONSTRICT | AVFMT_TS_NEGATIVE;
    format.query_codec = query_codec;
    return format;
}

}  // namespace

extern "C" constinit const FFOutputFormat ff_mvd_muxer = describe_muxer();

}  // namespace ff3d::av
