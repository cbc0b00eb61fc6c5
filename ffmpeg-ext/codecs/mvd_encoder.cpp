// The base view is coded first, and x264's choice of picture types for it is then imposed on the other
// tracks. So all tracks have their keyframes and their decoding order in common, and a packet is one instant.
#include <map>

#include "core/depth_fill.h"
#include "core/limits.h"
#include "ffmpeg-ext/codecs/track_encoder.h"
#include "ffmpeg-ext/frames/scene_reader.h"
#include "formats/mvd/track_samples.h"

namespace ff3d::av {
namespace {

constexpr double kDefaultCrf = 23;
constexpr int kMaxQuantiser = 51;
// What a depth map is given of -b:v, beside 1 for a view.
constexpr double kDepthRateWeight = 0.2;

class MvdEncoder {
public:
    struct Options {
        Private head;
        char *mode, *chroma, *preset, *tune, *x264_params;
        double crf;
        int qp, depth_offset, lossless, check;
    };

    MvdEncoder(AVCodecContext* context, const Options& options)
        : context_(context), options_(options), executor_(context), reader_(options.check != 0) {
        check_size({context->width, context->height}, "a view");
        description_.mode = chosen<mvd::Mode>(options.head, "mode");
        description_.lossless = options.lossless != 0;
        require((context->flags & (AV_CODEC_FLAG_PASS1 | AV_CODEC_FLAG_PASS2)) == 0,
                "mvd has no two-pass mode; use -crf, or -b:v alone");
        const PictureFormat input = format_of(context->pix_fmt, context->color_range, context->colorspace);
        format_ = mvd::stored_view_format(input, description_.lossless,
                                          chosen<mvd::Chroma>(options.head, "chroma"));
        if (input.model == ColourModel::kRgb && format_.model == ColourModel::kYuv) {
            if (context->color_primaries == AVCOL_PRI_BT2020) format_.matrix = AVCOL_SPC_BT2020_NCL;
        }
    }

    int receive(AVPacket& packet) {
        while (!has_whole_instant()) {
            if (ended_) return AVERROR_EOF;
            Frame frame = make_frame();
            const int result = ff_encode_get_frame(context_, frame.get());
            if (result == AVERROR(EAGAIN)) return result;
            if (result == AVERROR_EOF) {
                finish();
            } else {
                check(result);
                encode(*frame);
            }
        }
        assemble(packet);
        return 0;
    }

private:
    struct Instant {
        mvd::Description description;
        std::vector<Frame> side_frames;  // until the type is known
        AVPictureType type = AV_PICTURE_TYPE_NONE;
        void* opaque = nullptr;
    };

    mvd::Description describe(const SceneInfo& info) const {
        mvd::Description description = description_;
        description.scene = info;
        description.scene.format = format_;
        for (ViewInfo& view : description.scene.views) {
            if (!description.lossless) view.unknown.reset();
        }
        return description;
    }

    void open_tracks(const SceneInfo& info) {
        description_ = describe(info);
        const std::vector<mvd::Track> tracks = description_.tracks();
        const auto weight = [](const mvd::Track& track) {
            return track.role == mvd::TrackRole::kDepth ? kDepthRateWeight : 1;
        };
        double total_weight = 0;
        for (const mvd::Track& track : tracks) total_weight += weight(track);
        for (const mvd::Track& track : tracks) {
            const bool is_depth = track.role == mvd::TrackRole::kDepth;
            TrackSettings settings{
                .format = is_depth ? mvd::stored_depth_format(format_, description_.lossless) : format_,
                .size = track.size,
                .is_base = tracks_.empty(),
                .is_depth = is_depth,
                .threads =
                    tracks_.empty() ? executor_.threads() : ceil_div(executor_.threads(), info.view_count()),
                .qp = description_.lossless ? 0 : options_.qp,
                .crf = options_.crf < 0 && context_->bit_rate == 0 ? kDefaultCrf : options_.crf,
                .rate_share = weight(track) / total_weight,
                .preset = text_or_empty(options_.preset),
                .tune = text_or_empty(options_.tune),
                .x264_params = text_or_empty(options_.x264_params)};
            // Quantiser 0 is another coding, without B-pictures, so the offset neither leaves nor reaches it.
            if (is_depth && settings.qp > 0)
                settings.qp = std::clamp(settings.qp + options_.depth_offset, 1, kMaxQuantiser);
            if (is_depth && settings.crf >= 1)
                settings.crf = std::clamp(settings.crf + options_.depth_offset, 1.0, 1.0 * kMaxQuantiser);
            tracks_.emplace_back(*context_, settings);
        }
        converters_.resize(tracks_.size());
        // One delay for all settings, so that any two files can be joined.
        context_->has_b_frames = description_.delay =
            description_.lossless ? 0 : std::max(tracks_[0].delay(), 2);
    }

    Frame track_frame(const Scene& scene, const mvd::Track& track, int index) {
        Frame frame = tracks_[index].new_frame();
        const Picture content = tracks_[index].content(*frame);
        if (track.role == mvd::TrackRole::kView) {
            converters_[index].convert(scene.textures[track.view], content);
            return frame;
        }
        // Lossy coding would smear the unknown code into real depth, so it is filled first.
        DepthPlane depth = scene.depths[track.view];
        PlaneBuffer<uint16_t> filled;
        if (const auto unknown = scene.info.views[track.view].unknown; unknown && !description_.lossless) {
            Executor serial;
            DepthFiller(depth, *unknown, scene.info.range.code(0)).fill(filled.reshape(depth.size()), serial);
            depth = filled.plane();
        }
        mvd::depth_to_samples(depth, content.plane(0));
        return frame;
    }

    void encode(AVFrame& frame) {
        const Scene& scene = reader_.read(frame, executor_);
        if (tracks_.empty()) open_tracks(scene.info);
        Instant instant{describe(scene.info), std::vector<Frame>(tracks_.size()), AV_PICTURE_TYPE_NONE,
                        frame.opaque};
        require(
            instant.description.same_tracks(description_), "frame ", next_number_,
            scene.info.incomplete ? " lost parts to damage" : " has other views or depth maps than the first",
            ", and all frames of an .mvd file must have the same",
            scene.info.incomplete ? "; keep what is intact with -c copy" : "");
        const std::vector<mvd::Track> tracks = description_.tracks();
        executor_.run(static_cast<int>(tracks.size()), [&](int index) {
            Frame& coded = instant.side_frames[index] = track_frame(scene, tracks[index], index);
            if (index == 0) check(av_frame_copy_props(coded.get(), &frame));
            coded->pts = frame.pts;
            coded->duration = frame.duration;
            coded->opaque = as_opaque(next_number_);
        });
        Frame base = std::move(instant.side_frames[0]);
        instants_.emplace(next_number_++, std::move(instant));
        tracks_[0].send(std::move(base));
        follow_base();
    }

    void for_side_tracks(const std::function<void(int)>& job) {
        executor_.run(static_cast<int>(tracks_.size()) - 1, [&](int index) { job(index + 1); });
    }

    void follow_base() {
        for (const Packet& packet : tracks_[0].packets())
            instants_.at(number_in(packet->opaque)).type = picture_type_of(*packet);
        for (; next_for_sides_ < next_number_; ++next_for_sides_) {
            Instant& instant = instants_.at(next_for_sides_);
            if (instant.type == AV_PICTURE_TYPE_NONE) break;
            for_side_tracks([&](int index) {
                instant.side_frames[index]->pict_type = instant.type;
                tracks_[index].send(std::move(instant.side_frames[index]));
            });
        }
    }

    void finish() {
        ended_ = true;
        if (tracks_.empty()) return;
        tracks_[0].send(nullptr);
        follow_base();
        for_side_tracks([&](int index) { tracks_[index].send(nullptr); });
        int64_t total = 0;
        for (const TrackEncoder& track : tracks_) total += track.bytes();
        const std::vector<mvd::Track> tracks = description_.tracks();
        for (size_t index = 0; index < tracks.size(); ++index) {
            log(context_, AV_LOG_INFO, tracks[index].name(), index == 0 ? " (base): " : ": ",
                tracks_[index].bytes(), " bytes, ", (100 * tracks_[index].bytes() + total / 2) / total, '%');
        }
    }

    bool has_whole_instant() {
        const auto has_packet = [](TrackEncoder& track) { return !track.packets().empty(); };
        return !tracks_.empty() && std::all_of(tracks_.begin(), tracks_.end(), has_packet) &&
               number_in(tracks_[0].packets().front()->opaque) < next_for_sides_;
    }

    void assemble(AVPacket& packet) {
        AVPacket& base = *tracks_[0].packets().front();
        const auto instant = instants_.extract(number_in(base.opaque));
        mvd::Packet whole{instant.mapped().description, {}};
        for (int index = 0; index < static_cast<int>(tracks_.size()); ++index) {
            const AVPacket& part = *tracks_[index].packets().front();
            require(part.opaque == base.opaque,
                    "x264 did not give all tracks the same picture types; try without -x264-params");
            whole.parts.push_back(tracks_[index].part(index, part));
        }
        set_data(base, mvd::write_packet(whole));
        base.opaque = instant.mapped().opaque;
        av_packet_move_ref(&packet, &base);
        for (TrackEncoder& track : tracks_) track.packets().pop_front();
    }

    AVCodecContext* context_;
    const Options& options_;
    CodecExecutor executor_;
    SceneReader reader_;
    PictureFormat format_;
    mvd::Description description_;
    std::deque<TrackEncoder> tracks_;
    std::vector<Converter> converters_;
    std::map<int64_t, Instant> instants_;
    int64_t next_number_ = 0;
    int64_t next_for_sides_ = 0;
    bool ended_ = false;
};

#define AT(field) offsetof(MvdEncoder::Options, field)
constexpr auto kOptions = option_table(
    kEncoderOption,
    std::array{
        choice_option("mode", "how views and depth are coded", AT(mode), "simulcast"),
        choice("mode", "simulcast", "each view and each depth map in a track of its own",
               mvd::Mode::kSimulcast),
        double_option("crf", "constant quality, as in libx264 (default 23 unless -qp or -b:v is given)",
                      AT(crf), -1, -1, kMaxQuantiser),
        int_option("qp", "constant quantiser, as in libx264", AT(qp), -1, -1, kMaxQuantiser),
        int_option("depth_offset", "added to -crf or -qp for depth", AT(depth_offset), 0, -kMaxQuantiser,
                   kMaxQuantiser),
        text_option("preset", "libx264's preset", AT(preset), "medium"),
        text_option("tune", "libx264's tuning", AT(tune)),
        text_option("x264-params", "more settings for libx264, as key=value:key=value", AT(x264_params)),
        choice_option("chroma", "the chroma sampling of lossy views", AT(chroma), "420"),
        choice("chroma", "420", "what every player opens", mvd::Chroma::k420),
        choice("chroma", "422", "half the columns", mvd::Chroma::k422),
        choice("chroma", "444", "every pixel", mvd::Chroma::k444),
        bool_option("lossless", "keep all views and 16-bit depth exactly", AT(lossless), false),
        check_option(AT(check)),
    });
constexpr AVClass kClass = option_class("mvd encoder", kOptions.data(), AV_CLASS_CATEGORY_ENCODER);

// As libx264's, so that its presets decide.
constexpr std::array<FFCodecDefault, 6> kDefaults{
    {{"b", "0"}, {"bf", "-1"}, {"g", "-1"}, {"keyint_min", "-1"}, {"threads", "0"}, {}}};

constexpr FFCodec describe_encoder() {
    FFCodec codec = make_encoder<MvdEncoder>("mvd", "Multiview video plus depth", AV_CODEC_ID_MVD, kClass);
    codec.defaults = kDefaults.data();
    return codec;
}

}  // namespace

extern "C" constinit const FFCodec ff_mvd_encoder = describe_encoder();

}  // namespace ff3d::av
