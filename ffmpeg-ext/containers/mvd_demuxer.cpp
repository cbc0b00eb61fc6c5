// Reads the file through FFmpeg's Matroska demuxer, and joins the blocks of each instant into one mvd packet.
#include <algorithm>
#include <deque>

#include "ffmpeg-ext/common/mvd_codec_ids.h"
#include "ffmpeg-ext/containers/checked_reader.h"
#include "ffmpeg-ext/containers/mvd_tags.h"
#include "formats/mvd/h264.h"

namespace ff3d::av {
namespace {

// Another muxer may have interleaved the tracks differently. A block this late counts as missing.
constexpr size_t kMaxBlocksApart = 32;
constexpr size_t kMaxOthersHeld = 4096;

class MvdDemuxer {
public:
    struct Options {
        Private head;
    };

    MvdDemuxer(AVFormatContext* context, const Options& /*options*/)
        : context_(context), reader_(*context), matroska_(&reader_.matroska()) {
        find_tracks();
        routes_.resize(matroska_->nb_streams);
        for (AVStream* stream : streams_of(*matroska_)) expose(*stream);
        check(av_dict_copy(&context->metadata, matroska_->metadata, 0));
        check(av_dict_set(&context->metadata, mvd::kDescriptionTag, nullptr, 0));
        context->duration = matroska_->duration;
        std::swap(context->chapters, matroska_->chapters);
        std::swap(context->nb_chapters, matroska_->nb_chapters);
    }

    int read(AVPacket& packet) {
        while (others_.empty() && !has_whole_instant()) {
            if (ended_) return AVERROR_EOF;
            read_block();
        }
        if (others_.empty()) return join(packet), 0;
        av_packet_move_ref(&packet, others_.front().get());
        others_.pop_front();
        return 0;
    }

    int seek(int stream, int64_t timestamp, int flags) {
        if (const int result = jump(sources_[stream], timestamp, flags); result < 0 || tracks_.empty())
            return result;
        while (!ended_ && !has_whole_instant() && others_.size() < kMaxOthersHeld) read_block();
        if (!has_whole_instant()) return 0;
        const int64_t keyframe = tracks_[0].blocks.front()->pts;
        const auto is_complete = [&](const Track& track) {
            return track.stream == nullptr ||
                   std::ranges::count(track.blocks, keyframe, &AVPacket::pts) >= track.pictures;
        };
        if (std::ranges::all_of(tracks_, is_complete)) return 0;
        // Another muxer may have put some of the keyframe's blocks into the cluster before it.
        if (jump(base_->index, keyframe - 1, AVSEEK_FLAG_BACKWARD) >= 0) skip_until_ = keyframe;
        return 0;
    }

private:
    struct Track {
        const AVStream* stream = nullptr;  // null if it is missing
        int pictures = 1;                  // blocks for each instant
        std::deque<Packet> blocks{};

        auto find(int64_t pts) const {
            return std::find_if(blocks.begin(), blocks.end(),
                                [&](const Packet& block) { return block->pts == pts; });
        }
        bool awaits(int64_t pts) const { return stream != nullptr && blocks.end() - find(pts) < pictures; }
    };
    // Where the blocks of a Matroska track go: into mvd packets, to a stream of their own, or nowhere.
    struct Route {
        int track = -1;
        int stream = -1;
    };

    int jump(int matroska_track, int64_t timestamp, int flags) {
        const int result = reader_.seek(matroska_track, timestamp, flags);
        if (result < 0) return result;
        for (Track& track : tracks_) track.blocks.clear();
        others_.clear();
        skip_until_.reset();
        ended_ = last_was_whole_ = false;
        return 0;
    }

    void read_block() {
        Packet block = reader_.read();
        ended_ = !block;
        if (ended_) return drop_cut_instants();
        const Route route = routes_[block->stream_index];
        // FFV1 may be stored the Video for Windows way, with decoding times only.
        if (route.track >= 0 && block->pts == AV_NOPTS_VALUE) block->pts = block->dts;
        if (skip_until_ && av_compare_ts(block->pts, matroska_->streams[block->stream_index]->time_base,
                                         *skip_until_, base_->time_base) < 0)
            return;
        if (route.track == 0) skip_until_.reset();
        if (route.track >= 0) {
            std::deque<Packet>& queue = tracks_[route.track].blocks;
            queue.push_back(std::move(block));
            if (queue.size() > 2 * kMaxBlocksApart * tracks_[route.track].pictures) queue.pop_front();
        } else if (route.stream >= 0) {
            block->stream_index = route.stream;
            others_.push_back(std::move(block));
        }
    }

    static bool is_side_track(const AVStream& stream) {
        return is_video_track(stream) &&
               text_or_empty(tag_of(stream.metadata, "title")).starts_with(mvd::kTrackNamePrefix);
    }

    // Leaves tracks_ empty if the file can only be played as the Matroska that it is.
    void find_tracks() {
        const std::span streams = streams_of(*matroska_);
        const auto base = std::find_if(streams.begin(), streams.end(),
                                       [](const AVStream* stream) { return is_video_track(*stream); });
        require_intact(base != streams.end(), "the file has no video track");
        base_ = *base;
        try {
            const char* text = tag_of(matroska_->metadata, mvd::kDescriptionTag);
            require_intact(text != nullptr, "the file's MVD description is missing");
            description_ = mvd::read_description(text);
            const std::vector<mvd::Track> tracks = description_.tracks();
            const std::string base_title = text_or_empty(tag_of(base_->metadata, "title"));
            const auto has_base_title = [&](const mvd::Track& track) { return track.name() == base_title; };
            require_intact(std::none_of(tracks.begin() + 1, tracks.end(), has_base_title) &&
                               track_codec_of(base_->codecpar->codec_id),
                           "the base view's track is missing");
            const auto named = [&](std::string_view name) -> const AVStream* {
                const auto found = std::find_if(base + 1, streams.end(), [&](const AVStream* stream) {
                    return is_side_track(*stream) && tag_of(stream->metadata, "title") == name &&
                           track_codec_of(stream->codecpar->codec_id);
                });
                return found != streams.end() ? *found : nullptr;
            };
            for (const mvd::Track& track : tracks)
                tracks_.push_back({tracks_.empty() ? base_ : named(track.name()), track.pictures()});
            if (mvd::version_of(text) < 3 || base_->codecpar->codec_id == AV_CODEC_ID_H264) return;
            amending_track_ = static_cast<int>(tracks_.size());
            if (tracks_.emplace_back(Track{named(mvd::kChangesTrackName)}).stream == nullptr)
                log(context_, AV_LOG_WARNING, "the track ", mvd::kChangesTrackName,
                    " is missing, so all frames get the depth range of the first");
        } catch (const Error& error) {
            log(context_, AV_LOG_WARNING, error.what(), "; only the first video track is read, as 2D");
        }
    }

    void expose(AVStream& source) {
        const auto track = std::find_if(tracks_.begin(), tracks_.end(),
                                        [&](const Track& candidate) { return candidate.stream == &source; });
        Route& route = routes_[source.index];
        if (track != tracks_.end()) route.track = static_cast<int>(track - tracks_.begin());
        if (&source != base_ && is_side_track(source)) return;

        AVStream* stream = allocated(ff_stream_clone(context_, &source));
        avpriv_set_pts_info(stream, 64, source.time_base.num, source.time_base.den);
        sources_.push_back(source.index);
        // FFmpeg sends an attached picture by itself.
        if ((source.disposition & AV_DISPOSITION_ATTACHED_PIC) == 0) route.stream = stream->index;
        if (route.track != 0) {
            ffstream(stream)->need_parsing = ffstream(&source)->need_parsing;
            return;
        }
        AVCodecParameters& parameters = *stream->codecpar;
        parameters.codec_id = AV_CODEC_ID_MVD;
        parameters.codec_tag = 0;
        parameters.width = description_.scene.size.width;
        parameters.height = description_.scene.size.height;
        // Matroska stores no DTS; FFmpeg derives them from this.
        parameters.video_delay = description_.delay;
        set_extradata(parameters.extradata, parameters.extradata_size, {});
        set_scene_tags(stream->metadata, description_.scene, mvd::mode_name(description_.mode));
    }

    bool lacks_blocks(int64_t pts) const {
        return std::any_of(tracks_.begin(), tracks_.end(),
                           [&](const Track& track) { return track.awaits(pts); });
    }

    bool has_whole_instant() const {
        if (tracks_.empty() || tracks_[0].blocks.empty()) return false;
        return ended_ || tracks_[0].blocks.size() > kMaxBlocksApart ||
               !lacks_blocks(tracks_[0].blocks.front()->pts);
    }

    // A file that was cut short ends with its last whole instant, if it has one.
    void drop_cut_instants() {
        if (!last_was_whole_ || tracks_[0].blocks.size() != 1) return;
        log(context_, AV_LOG_WARNING, "the file is cut short inside its last frame, which is left out");
        tracks_[0].blocks.clear();
    }

    void join(AVPacket& packet) {
        const int64_t pts = tracks_[0].blocks.front()->pts;
        last_was_whole_ = !lacks_blocks(pts);
        mvd::Packet whole{description_, {}};
        std::vector<Packet> blocks;
        for (int index = 0; index < static_cast<int>(tracks_.size()); ++index) {
            Track& track = tracks_[index];
            if (track.stream == nullptr || track.awaits(pts)) continue;
            track.blocks.erase(track.blocks.cbegin(), track.find(pts));
            const bool usable = (amend(index, *track.blocks.front(), whole.description) || index == 0) &&
                                (index == 0 || index != amending_track_);
            const AVCodecParameters& parameters = *track.stream->codecpar;
            for (int slot = 0;
                 slot < track.pictures && !track.blocks.empty() && track.blocks.front()->pts == pts; ++slot) {
                const AVPacket& block = *blocks.emplace_back(std::move(track.blocks.front()));
                track.blocks.pop_front();
                if (!usable) continue;
                whole.parts.push_back({index,
                                       *track_codec_of(parameters.codec_id),
                                       {parameters.width, parameters.height},
                                       ByteSpan(parameters.extradata, parameters.extradata_size),
                                       bytes_of(block)});
            }
        }
        AVPacket& base = *blocks[0];
        set_data(base, mvd::write_packet(whole));
        av_packet_side_data_remove(base.side_data, &base.side_data_elems,
                                   AV_PKT_DATA_MATROSKA_BLOCKADDITIONAL);
        base.stream_index = routes_[base_->index].stream;
        // FFmpeg would take the start from the first DTS, which a reordered stream's first packets lack.
        if (int64_t& start = context_->streams[base.stream_index]->start_time; start == AV_NOPTS_VALUE)
            start = pts;
        av_packet_move_ref(&packet, &base);
    }

    // Takes it out of the block. Empty if that has none.
    std::string take_amendment(int track, AVPacket& block) const {
        if (track == amending_track_ && tracks_[track].stream->codecpar->codec_id == AV_CODEC_ID_H264) {
            if (const std::optional<mvd::AmendedUnit> unit = mvd::take_amendment(bytes_of(block))) {
                set_data(block, unit->access_unit);
                return unit->amendment;
            }
        }
        constexpr size_t kIdBytes = 8;
        size_t size = 0;
        const uint8_t* addition =
            av_packet_get_side_data(&block, AV_PKT_DATA_MATROSKA_BLOCKADDITIONAL, &size);
        return size > kIdBytes && AV_RB64(addition) == 1
                   ? std::string(text_of({addition + kIdBytes, size - kIdBytes}))
                   : "";
    }

    // Returns false if the block's amendment is damaged, which makes the block useless.
    bool amend(int track, AVPacket& block, mvd::Description& description) {
        const std::string amendment = take_amendment(track, block);
        if (amendment.empty()) return true;
        try {
            if (amendment != amendment_) amended_ = mvd::read_amendment(description_, amendment);
            amendment_ = amendment;
            description = amended_;
            return true;
        } catch (const Error& error) {
            log(context_, AV_LOG_WARNING, error.what());
            return false;
        }
    }

    AVFormatContext* context_;
    CheckedReader reader_;
    AVFormatContext* matroska_;
    const AVStream* base_ = nullptr;
    mvd::Description description_;
    std::deque<Track> tracks_;
    int amending_track_ = 0;  // whose SEI has the amendments
    // The last amendment, and what it gave.
    std::string amendment_;
    mvd::Description amended_;
    std::vector<Route> routes_;  // by Matroska track
    std::vector<int> sources_;   // the Matroska track of each stream
    std::deque<Packet> others_;  // of the streams beside the video
    std::optional<int64_t> skip_until_;
    bool ended_ = false;
    bool last_was_whole_ = false;
};

// Matroska's own probe gives the top score, so this one must go above it.
int probe(const AVProbeData* data) {
    const std::string_view head = text_of({data->buf, static_cast<size_t>(data->buf_size)});
    if (!head.starts_with("\x1A\x45\xDF\xA3")) return 0;
    if (av_match_ext(data->filename, "mvd") != 0) return AVPROBE_SCORE_MAX + 1;
    // Otherwise, look for the Name element of a side track after a first video track.
    constexpr std::string_view kNameId = "Sn";
    for (size_t at = head.find(mvd::kTrackNamePrefix, head.find("V_")); at != std::string_view::npos;
         at = head.find(mvd::kTrackNamePrefix, at + 1)) {
        if (at > kNameId.size() && head.substr(at - kNameId.size() - 1).starts_with(kNameId))
            return AVPROBE_SCORE_MAX + 1;
    }
    return 0;
}

constexpr FFInputFormat describe_demuxer() {
    FFInputFormat format =
        make_demuxer<MvdDemuxer>("mvd", "Multiview video plus depth, in Matroska", "mvd", probe);
    format.p.flags = AVFMT_NO_BYTE_SEEK | AVFMT_NOBINSEARCH | AVFMT_NOGENSEARCH;
    format.read_seek = [](AVFormatContext* context, int stream, int64_t timestamp, int flags) {
        return guard(context, [&] {
            return adapter_of<MvdDemuxer>(context->priv_data).seek(stream, timestamp, flags);
        });
    };
    return format;
}

}  // namespace

extern "C" constinit const FFInputFormat ff_mvd_demuxer = describe_demuxer();

}  // namespace ff3d::av
