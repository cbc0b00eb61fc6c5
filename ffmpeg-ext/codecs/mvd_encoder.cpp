// The base view is coded first, and x264's choice of picture types for it is then imposed on the other
// tracks. So all tracks have their keyframes and their decoding order in common, and a packet is one instant.
// In the global mode a third step follows: base view and depth are decoded again, to predict from what a
// decoder will have.
#include <map>

#include "core/conform.h"
#include "core/depth_fill.h"
#include "core/limits.h"
#include "ffmpeg-ext/codecs/mvd_plan.h"
#include "ffmpeg-ext/codecs/track_decoder.h"
#include "ffmpeg-ext/frames/scene_reader.h"
#include "filters/depth/fuse/fuse.h"
#include "formats/mvd/bands.h"
#include "formats/mvd/residual.h"
#include "formats/mvd/track_samples.h"

namespace ff3d::av {
namespace {

constexpr double kDefaultCrf = 23;
constexpr int kAuto = -1;

template <class Choice>
std::optional<Choice> unless_auto(const Private& options, const char* name) {
    const int choice = chosen<int>(options, name);
    return choice == kAuto ? std::nullopt : std::optional(static_cast<Choice>(choice));
}

class MvdEncoder {
public:
    struct Options {
        Private head;
        char *mode, *residual, *sharing, *chroma, *preset, *tune, *x264_params;
        double crf;
        int qp, depth_offset, lossless, check;
    };

    MvdEncoder(AVCodecContext* context, const Options& options)
        : context_(context), options_(options), executor_(context), reader_(context, options.check != 0) {
        check_size({context->width, context->height}, "a view");
        wishes_ = {unless_auto<mvd::Mode>(options.head, "mode"),
                   unless_auto<mvd::Sharing>(options.head, "sharing")};
        description_.residual = chosen<mvd::Residual>(options.head, "residual");
        if (description_.residual == mvd::Residual::kHoles) imply(mvd::Mode::kGlobal, "-residual holes");
        if (wishes_.sharing) imply(mvd::Mode::kInterview, "-sharing");
        description_.lossless = options.lossless != 0;
        require((context->flags & (AV_CODEC_FLAG_PASS1 | AV_CODEC_FLAG_PASS2)) == 0,
                "mvd has no two-pass mode; use -crf, or -b:v alone");
        const PictureFormat input = format_of(context->pix_fmt, context->color_range, context->colorspace);
        PictureFormat& format = description_.scene.format = mvd::stored_view_format(
            input, description_.lossless, chosen<mvd::Chroma>(options.head, "chroma"));
        if (input.model != format.model && input.model == ColourModel::kRgb &&
            context->color_primaries == AVCOL_PRI_BT2020)
            format.matrix = AVCOL_SPC_BT2020_NCL;
    }

    int receive(AVPacket& packet) {
        while (!has_whole_instant()) {
            if (input_ended_) return AVERROR_EOF;
            Frame frame = make_frame();
            const int result = ff_encode_get_frame(context_, frame.get());
            if (result == AVERROR(EAGAIN)) return result;
            input_ended_ = result == AVERROR_EOF;
            if (!input_ended_) {
                check(result);
                waiting_.push_back(std::move(frame));
            }
            if (!input_ended_ && mode_depends_on_length()) continue;
            for (; !waiting_.empty(); waiting_.pop_front()) encode(*waiting_.front());
            if (input_ended_) finish();
        }
        assemble(packet);
        return 0;
    }

private:
    struct Instant {
        mvd::Description description;
        // In the stored format, by view, until a track takes them.
        std::vector<Frame> views, depths;
        AVPictureType type = AV_PICTURE_TYPE_NONE;
        int64_t pts = 0;
        int64_t duration = 0;
        void* opaque = nullptr;
    };

    void imply(mvd::Mode mode, const char* option) {
        require(wishes_.mode.value_or(mode) == mode, option, " belongs to -mode ", mvd::mode_name(mode));
        wishes_.mode = mode;
    }

    bool is_global() const { return description_.mode == mvd::Mode::kGlobal; }
    int track_count() const { return static_cast<int>(tracks_.size()); }

    // Holds the first frames back until it is clear whether the clip is short.
    bool mode_depends_on_length() const {
        constexpr size_t kMaxBytesWaiting = size_t{1} << 30;
        const AVFrameSideData* payload = av_frame_get_side_data(waiting_.front().get(), AV_FRAME_DATA_MVD);
        if (!tracks_.empty() || payload == nullptr) return false;
        const size_t limit =
            longest_sequence(wishes_, read_scene_info({payload->data, payload->size}), description_.lossless);
        return waiting_.size() <= limit && waiting_.size() * payload->size < kMaxBytesWaiting;
    }

    void open_tracks(const Scene& scene) {
        const SceneInfo& info = first_ = scene.info;
        const int frames = input_ended_ ? static_cast<int>(waiting_.size()) : INT_MAX;
        choose_mode(wishes_, scene, context_->gop_size > 0 ? std::min(frames, context_->gop_size) : frames,
                    description_);
        if (!is_global()) description_.residual = {};
        description_.scene = stored_scene(info, description_);
        tracks_ = description_.tracks();
        const TrackSettings common{
            .format = description_.scene.format,
            .size = {},
            .threads = executor_.threads(),
            .qp = description_.lossless ? 0 : options_.qp,
            .crf = options_.crf < 0 && context_->bit_rate == 0 ? kDefaultCrf : options_.crf,
            .preset = text_or_empty(options_.preset),
            .tune = text_or_empty(options_.tune),
            .x264_params = text_or_empty(options_.x264_params)};
        for (const TrackSettings& settings : plan_tracks(description_, common, options_.depth_offset))
            encoders_.emplace_back(*context_, settings);
        converters_.resize(info.views.size());
        for (int index = 0; index < (is_global() ? 2 : 0); ++index) {
            TrackDecoder& decoder = loopback_.emplace_back(*context_, false);
            encoders_[index].listen([&decoder](const mvd::Part& part, const AVPacket& packet) {
                decoder.send({&part, 1}, packet, number_in(packet.opaque));
            });
        }
        // One delay for all settings, so that any two files can be joined.
        context_->has_b_frames = description_.delay =
            description_.lossless ? 0 : std::max(encoders_[0].delay(), 2);
    }

    // Lossy coding would smear the unknown code into real depth, so it is filled first.
    Frame depth_frame(const Scene& scene, const TrackEncoder& encoder, int view) const {
        DepthPlane depth = scene.depths[view];
        PlaneBuffer<uint16_t> changed;
        if (is_global()) {
            mvd::shrink_depth(fused_.plane(), changed.reshape(mvd::half_size(scene.info.size)));
        } else if (const auto unknown = scene.info.views[view].unknown; unknown && !description_.lossless) {
            Executor serial;
            DepthFiller(depth, *unknown, scene.info.range.code(0))
                .fill(changed.reshape(depth.size()), serial);
        }
        Frame frame = encoder.new_frame();
        mvd::depth_to_samples(changed.plane().empty() ? depth : changed.plane(),
                              encoder.content(*frame).plane(0));
        return frame;
    }

    // They take the place of the first of their views.
    void make_bands(Instant& instant) {
        std::vector<Picture> views;
        for (const int view : tracks_[1].views) views.push_back(encoders_[0].content(*instant.views[view]));
        Frame bands = encoders_[1].new_frame();
        mvd::views_to_bands(mvd::BandLayout(description_.scene), views, encoders_[1].content(*bands),
                            executor_);
        for (const int view : tracks_[1].views) instant.views[view].reset();
        instant.views[tracks_[1].views[0]] = std::move(bands);
    }

    void encode(AVFrame& frame) {
        const Scene& read = reader_.read(frame, executor_);
        const Scene& scene = tracks_.empty() ? read : conformer_.run(read, first_, executor_);
        const int views = scene.info.view_count();
        if (tracks_.empty()) open_tracks(scene);
        Instant instant{description_,
                        std::vector<Frame>(views),
                        std::vector<Frame>(views),
                        AV_PICTURE_TYPE_NONE,
                        frame.pts,
                        frame.duration,
                        frame.opaque};
        instant.description.scene = stored_scene(scene.info, description_);
        require(
            instant.description.same_tracks(description_), "frame ", next_number_,
            scene.info.incomplete ? " lost parts to damage" : " has other views or depth maps than the first",
            ", and all frames of an .mvd file must have the same",
            scene.info.incomplete ? "; keep what is intact with -c copy" : "");
        if (is_global()) require_row(scene.info);
        if (is_global())
            fuse_depth(scene, FuseMethod::kRobust, fused_.reshape(scene.info.size), {}, executor_);
        executor_.run(views + track_count(), [&](int job) {
            if (job < views) {
                instant.views[job] = encoders_[0].new_frame();
                converters_[job].convert(scene.textures[job], encoders_[0].content(*instant.views[job]));
            } else if (const mvd::Track& track = tracks_[job - views]; track.role == mvd::TrackRole::kDepth) {
                instant.depths[track.views[0]] = depth_frame(scene, encoders_[job - views], track.views[0]);
            }
        });
        if (description_.sharing == mvd::Sharing::kBands) make_bands(instant);
        Frame base = std::move(instant.views[scene.info.base]);
        check(av_frame_copy_props(base.get(), &frame));
        base->opaque = as_opaque(next_number_);
        instants_.emplace(next_number_++, std::move(instant));
        encoders_[0].send(std::move(base));
        follow_base();
    }

    void send(int track, Frame frame, int64_t number, AVPictureType type) {
        frame->pts = instants_.at(number).pts;
        frame->duration = instants_.at(number).duration;
        frame->opaque = as_opaque(number);
        frame->pict_type = type;
        encoders_[track].send(std::move(frame));
    }

    // Either the residual tracks, or all the other side tracks.
    void for_side_tracks(bool residuals, const std::function<void(int)>& job) {
        executor_.run(track_count() - 1, [&](int index) {
            if ((tracks_[index + 1].role == mvd::TrackRole::kResidual) == residuals) job(index + 1);
        });
    }

    void follow_base() {
        for (const Packet& packet : encoders_[0].packets())
            instants_.at(number_in(packet->opaque)).type = picture_type_of(*packet);
        for (; next_for_sides_ < next_number_ && instants_.at(next_for_sides_).type != AV_PICTURE_TYPE_NONE;
             ++next_for_sides_) {
            Instant& instant = instants_.at(next_for_sides_);
            since_keyframe_ = instant.type == AV_PICTURE_TYPE_I ? 0 : since_keyframe_ + 1;
            for_side_tracks(false, [&](int index) {
                const mvd::Track& track = tracks_[index];
                for (int slot = 0; slot < track.pictures(); ++slot) {
                    Frame& frame = (track.role == mvd::TrackRole::kDepth ? instant.depths
                                                                         : instant.views)[track.views[slot]];
                    AVPictureType type = instant.type;
                    if (track.role == mvd::TrackRole::kSharedViews) {
                        const SharedPicture picture =
                            plan_shared_picture(slot, track.pictures(), since_keyframe_);
                        set_quantiser_offset(*frame, picture.quantiser_offset);
                        type = picture.type;
                    }
                    send(index, std::move(frame), next_for_sides_, type);
                }
            });
        }
        follow_decoders();
    }

    void follow_decoders() {
        while (is_global() && !loopback_[0].frames().empty() && !loopback_[1].frames().empty()) {
            const int64_t number = number_in(loopback_[0].frames().front()->opaque);
            const std::vector<Frame> base = loopback_[0].take(number), depth = loopback_[1].take(number);
            require_intact(!depth.empty(), "the depth track did not decode as it was coded");
            Instant& instant = instants_.at(number);
            predictor_.prepare(instant.description.scene, encoders_[0].content(*base[0]),
                               picture_of(*depth[0]).plane(0));
            for_side_tracks(true, [&](int index) {
                Frame frame = encoders_[index].new_frame();
                for (int slot = 0; const int view : tracks_[index].views) {
                    mvd::subtract_prediction(
                        predictor_, description_.residual, view, encoders_[0].content(*instant.views[view]),
                        mvd::residual_part(description_, encoders_[index].content(*frame), slot++));
                    instant.views[view].reset();
                }
                send(index, std::move(frame), number, instant.type);
            });
        }
    }

    void finish() {
        if (tracks_.empty()) return;
        encoders_[0].send(nullptr);
        follow_base();
        for_side_tracks(false, [&](int index) { encoders_[index].send(nullptr); });
        for (TrackDecoder& decoder : loopback_) decoder.drain();
        follow_decoders();
        for_side_tracks(true, [&](int index) { encoders_[index].send(nullptr); });
        int64_t total = 0;
        for (const TrackEncoder& encoder : encoders_) total += encoder.bytes();
        for (int index = 0; index < track_count(); ++index) {
            const int64_t bytes = encoders_[index].bytes();
            log(context_, AV_LOG_INFO, mvd::mode_name(description_.mode), ", ",
                index == 0 ? "base view" : tracks_[index].name(), ": ", bytes, " bytes, ",
                (100 * bytes + total / 2) / total, '%');
        }
    }

    bool has_whole_instant() {
        for (int index = 0; index < track_count(); ++index) {
            if (static_cast<int>(encoders_[index].packets().size()) < tracks_[index].pictures()) return false;
        }
        return !tracks_.empty() && number_in(encoders_[0].packets().front()->opaque) < next_for_sides_;
    }

    void assemble(AVPacket& packet) {
        AVPacket& base = *encoders_[0].packets().front();
        const auto instant = instants_.extract(number_in(base.opaque));
        mvd::Packet whole{instant.mapped().description, {}};
        for (int index = 0; index < track_count(); ++index) {
            for (int slot = 0; slot < tracks_[index].pictures(); ++slot) {
                const AVPacket& part = *encoders_[index].packets()[slot];
                require(part.opaque == base.opaque,
                        "x264 did not give all tracks the same picture types; try without -x264-params");
                whole.parts.push_back(encoders_[index].part(index, part));
            }
        }
        set_data(base, mvd::write_packet(whole));
        base.opaque = instant.mapped().opaque;
        av_packet_move_ref(&packet, &base);
        for (int index = 0; index < track_count(); ++index) {
            std::deque<Packet>& packets = encoders_[index].packets();
            packets.erase(packets.begin(), packets.begin() + tracks_[index].pictures());
        }
    }

    AVCodecContext* context_;
    const Options& options_;
    CodecExecutor executor_;
    SceneReader reader_;
    SceneInfo first_;
    Conformer conformer_;
    Wishes wishes_;
    mvd::Description description_;
    std::vector<mvd::Track> tracks_;
    std::deque<TrackEncoder> encoders_;
    std::vector<Converter> converters_;
    std::deque<TrackDecoder> loopback_;  // of the base view and the depth
    PlaneBuffer<uint16_t> fused_;
    mvd::Predictor predictor_;
    std::deque<Frame> waiting_;
    std::map<int64_t, Instant> instants_;
    int64_t next_number_ = 0;
    int64_t next_for_sides_ = 0;
    int64_t since_keyframe_ = 0;
    bool input_ended_ = false;
};

#define AT(field) offsetof(MvdEncoder::Options, field)
constexpr auto kOptions = option_table(
    kEncoderOption,
    std::array{
        choice_option("mode", "how views and depth are coded", AT(mode), "auto"),
        choice("mode", "auto",
               "global for close views with depth; interview for three or more close ones without; else "
               "simulcast",
               kAuto),
        choice("mode", "simulcast", "each view and each depth map in a track of its own",
               mvd::Mode::kSimulcast),
        choice("mode", "interview", "the other views share a track, and predict from each other",
               mvd::Mode::kInterview),
        choice("mode", "global", "one fused depth map predicts the other views from the base view",
               mvd::Mode::kGlobal),
        choice_option("residual", "what corrects the global mode's prediction", AT(residual), "full"),
        choice("residual", "full", "all of each view", mvd::Residual::kFull),
        choice("residual", "holes", "only what the base view cannot show, at half size",
               mvd::Residual::kHoles),
        choice_option("sharing", "how the interview mode's views share their track", AT(sharing), "auto"),
        choice("sharing", "auto", "sequence for the shortest clips, else bands", kAuto),
        choice("sharing", "sequence", "one after another, each a reference for the next",
               mvd::Sharing::kSequence),
        choice("sharing", "bands", "as a cosine transform across them, in one picture", mvd::Sharing::kBands),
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
