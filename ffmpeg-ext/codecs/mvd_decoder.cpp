#include <map>

#include "ffmpeg-ext/codecs/track_decoder.h"
#include "ffmpeg-ext/frames/scene_writer.h"
#include "formats/mvd/track_samples.h"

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
        std::vector<const mvd::Part*> parts(tracks_.size());
        for (const mvd::Part& part : whole.parts) parts[part.track] = &part;
        executor_.run(static_cast<int>(tracks_.size()),
                      [&](int index) { tracks_[index].send(parts[index], *packet, number); });
    }

    bool has_whole_frame() {
        if (tracks_.empty() || tracks_[0].frames().empty()) return false;
        const int64_t number = number_in(tracks_[0].frames().front()->opaque);
        const auto is_late = [&](const TrackDecoder& track) { return track.is_working_on(number); };
        return tracks_[0].frames().size() > kMaxWaitingFrames ||
               std::none_of(tracks_.begin(), tracks_.end(), is_late);
    }

    // Whether a track's frame is what the description says. H.264 gives grey as YUV, whose luma is all we
    // read.
    static bool matches(const AVFrame& frame, const mvd::Track& track, const PictureFormat& views) {
        if (!is_view_format(frame.format) || frame.width < track.size.width ||
            frame.height < track.size.height)
            return false;
        const PictureFormat format = format_of(frame.format);
        if (track.role == mvd::TrackRole::kDepth) return true;
        return views.model == ColourModel::kGray ? format.bits == views.bits : format.same_storage(views);
    }

    Frame assemble() {
        const int64_t number = number_in(tracks_[0].frames().front()->opaque);
        std::vector<Frame> frames;
        for (TrackDecoder& track : tracks_) frames.push_back(track.take(number));
        const auto instant = instants_.extract(number);
        require_intact(!instant.empty(), "the base view gave a frame out of order");
        const SceneInfo& described = instant.mapped().description.scene;
        const std::vector<mvd::Track> tracks = description_.tracks();
        std::string lost;
        for (size_t index = 0; index < tracks.size(); ++index) {
            if (frames[index] && !matches(*frames[index], tracks[index], described.format))
                frames[index].reset();
            if (!frames[index]) lost += concat(lost.empty() ? "" : ", ", tracks[index].name());
        }
        require_intact(frames[0] != nullptr,
                       "the base view does not have the size and format that the file describes");
        report(lost, *frames[0]);

        AVFrame& base = *frames[0];
        base.opaque = instant.mapped().opaque;
        base.width = described.size.width;
        base.height = described.size.height;
        if (described.format.model == ColourModel::kGray) base.format = pixel_format_of(described.format);
        // Fields are coded as whole frames; only the container says that they are fields.
        if (const AVFieldOrder order = context_->field_order;
            order != AV_FIELD_UNKNOWN && order != AV_FIELD_PROGRESSIVE) {
            base.flags |= AV_FRAME_FLAG_INTERLACED |
                          (order == AV_FIELD_TT || order == AV_FIELD_TB ? AV_FRAME_FLAG_TOP_FIELD_FIRST : 0);
        }
        fill_scene(described, tracks, frames);
        writer_.finish(base, executor_);
        publish(base);
        return std::move(frames[0]);
    }

    // The scene has the views and maps whose frames are there.
    void fill_scene(const SceneInfo& described, const std::vector<mvd::Track>& tracks,
                    const std::vector<Frame>& frames) {
        SceneInfo info = described;
        info.incomplete = std::find(frames.begin(), frames.end(), nullptr) != frames.end();
        std::vector<const AVFrame*> textures(info.views.size()), depths(info.views.size());
        for (size_t index = 0; index < tracks.size(); ++index) {
            (tracks[index].role == mvd::TrackRole::kView ? textures : depths)[tracks[index].view] =
                frames[index].get();
        }
        for (int view = described.view_count() - 1; view >= 0; --view) {
            if (depths[view] == nullptr) info.views[view] = {info.views[view].position};
            if (textures[view] != nullptr) continue;
            info.views.erase(info.views.begin() + view);
            textures.erase(textures.begin() + view);
            depths.erase(depths.begin() + view);
            if (view < info.base) --info.base;
        }
        const Scene& scene = writer_.begin(info, *frames[0]);
        executor_.run(2 * info.view_count(), [&](int job) {
            const int view = job / 2;
            if (job % 2 == 1 && depths[view] != nullptr) {
                mvd::samples_to_depth(picture_of(*depths[view]).plane(0), scene.depths[view]);
            } else if (job % 2 == 0 && view != info.base) {
                Picture decoded = picture_of(*textures[view]).crop({0, 0, info.size.width, info.size.height});
                decoded.format = scene.info.format;
                copy_picture(decoded, scene.textures[view]);
            }
        });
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
    SceneWriter writer_;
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
