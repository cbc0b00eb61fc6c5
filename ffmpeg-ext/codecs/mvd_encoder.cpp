#include <numeric>

#include "core/conform.h"
#include "core/limits.h"
#include "ffmpeg-ext/codecs/mvd_request.h"
#include "ffmpeg-ext/frames/scene_reader.h"
#include "filters/depth/fuse/fuse.h"
#include "formats/mvd/trial.h"
#include "formats/mvd/tuning.h"

namespace ff3d::av {
namespace {

bool is_opaque(const Picture& picture) {
    const SamplePlane alpha = picture.plane(picture.format.planes() - 1);
    return alpha.visit([&](auto plane) {
        for (int y = 0; y < plane.height; ++y) {
            if (*std::min_element(plane.row(y), plane.row(y) + plane.width) < alpha.max_value()) return false;
        }
        return true;
    });
}

// Every second row, from the first or the second.
Picture field_of(Picture picture, int parity) {
    for (int plane = 0; plane < picture.format.planes(); ++plane) {
        picture.data[plane] += parity * picture.stride[plane];
        picture.stride[plane] *= 2;
    }
    picture.size.height /= 2;
    return picture;
}

class MvdEncoder {
public:
    using Options = MvdEncoderOptions;

    MvdEncoder(AVCodecContext* context, const Options& options)
        : context_(context),
          settings_(*context, options),
          executor_(context),
          coders_(*context, settings_.x264),
          reader_(context, options.check != 0) {
        check_size({context->width, context->height}, "a view");
    }

    int receive(AVPacket& packet) {
        while (true) {
            if (const std::optional<mvd::CodedInstant> coded = encoder_ ? encoder_->take() : std::nullopt) {
                AVPacket& base = packet_in(coded->pictures[0].owner);
                set_data(base, mvd::write_packet(coded->packet));
                base.opaque = frame_in(coded->frame).opaque;
                av_packet_move_ref(&packet, &base);
                return 0;
            }
            if (ended_) return report(), AVERROR_EOF;
            Frame frame = make_frame();
            const int result = ff_encode_get_frame(context_, frame.get());
            if (result == AVERROR(EAGAIN)) return result;
            ended_ = result == AVERROR_EOF;
            if (!ended_) {
                check(result);
                take(std::move(frame));
            }
            if (!encoder_ && !waiting_.empty() && (ended_ || has_seen_enough())) start();
            if (!encoder_) continue;
            for (const mvd::EncoderInput& input : waiting_)
                encoder_->add({conformer_.run(input.scene, *first_, executor_), input.frame, input.fuse});
            waiting_.clear();
            samples_.clear();
            if (ended_) encoder_->finish();
        }
    }

private:
    void take(Frame frame) {
        Scene scene = reader_.read(*frame, executor_);
        if (!first_) {
            first_ = scene.info;
            settings_.request.interlaced =
                settings_.request.interlaced || (frame->flags & AV_FRAME_FLAG_INTERLACED) != 0;
            if (scene.info.format.alpha && !settings_.format.alpha && !is_opaque(scene.base()))
                log(context_, AV_LOG_WARNING, "the picture's transparency is dropped; -lossless 1 keeps it");
        }
        Frame properties = make_frame();
        check(av_frame_copy_props(properties.get(), frame.get()));
        samples_.push_back(reader_.hold());
        samples_.push_back(std::move(frame));
        if (scene.info.format != settings_.format) convert(scene);
        waiting_.push_back(
            {std::move(scene), std::move(properties), [this](const Scene& from, const DepthPlane& fused) {
                 fuse_depth(from, FuseMethod::kRobust, fused, {}, executor_);
             }});
    }

    void convert(Scene& scene) {
        const std::shared_ptr<std::vector<PictureBuffer>> buffers = converted_.take();
        buffers->resize(scene.textures.size());
        converters_.resize(scene.textures.size());
        // Each field has its own chroma.
        const bool by_fields = settings_.request.interlaced && scene.info.size.height % 4 == 0;
        executor_.run(scene.info.view_count(), [&](int view) {
            const Picture from = scene.textures[view];
            const Picture& to = scene.textures[view] = (*buffers)[view].reshape(settings_.format, from.size);
            if (!by_fields) return converters_[view].convert(from, to);
            for (const int parity : {0, 1})
                converters_[view].convert(field_of(from, parity), field_of(to, parity));
        });
        scene.info.format = settings_.format;
        samples_.push_back(buffers);
    }

    bool has_seen_enough() const {
        const Scene& first = waiting_[0].scene;
        if (waiting_.size() == 1 && !mvd::choice_needs_frames(settings_.request, first)) return true;
        return waiting_.size() >= mvd::tuning::kLookaheadFrames ||
               waiting_.size() * payload_size(first.info) >= mvd::tuning::kMaxLookaheadBytes;
    }

    void start() {
        encoder_.emplace(settings_.request,
                         mvd::choose_storage(settings_.request, waiting_, ended_, coders_, executor_),
                         coders_, executor_);
        context_->has_b_frames = encoder_->file().delay;
    }

    void report() {
        if (!encoder_) return;
        const mvd::Description& file = encoder_->file();
        const std::vector<int64_t>& bytes = encoder_->track_bytes();
        const int64_t total = std::reduce(bytes.begin(), bytes.end());
        for (size_t index = 0; const mvd::Track& track : file.tracks()) {
            log(context_, AV_LOG_INFO, mvd::mode_name(file.mode), ", ",
                index == 0 ? "base view" : track.name(), ": ", bytes[index], " bytes, ",
                (100 * bytes[index] + total / 2) / total, '%');
            ++index;
        }
        if (const std::vector<double> psnr = encoder_->psnr(); !psnr.empty()) {
            const double gap = mvd::gap_below_base(psnr, file.scene.base);
            const bool broke_promise = !settings_.request.mode && gap > 1;
            av_log(context_, broke_promise ? AV_LOG_WARNING : AV_LOG_INFO,
                   "the other views are up to %.1f dB below the base view, which has %.1f dB%s\n", gap,
                   psnr[file.scene.base], broke_promise ? "; -mode simulcast keeps them equal" : "");
        }
        encoder_.reset();
    }

    AVCodecContext* context_;
    MvdSettings settings_;
    CodecExecutor executor_;
    TrackCoders coders_;
    SceneReader reader_;
    std::optional<SceneInfo> first_;
    Conformer conformer_;
    Pool<std::vector<PictureBuffer>> converted_;
    std::vector<Converter> converters_;
    std::vector<mvd::EncoderInput> waiting_;
    std::vector<std::shared_ptr<const void>> samples_;  // of those
    std::optional<mvd::Encoder> encoder_;
    bool ended_ = false;
};

#define AT(field) offsetof(MvdEncoder::Options, field)
constexpr auto kOwnOptions = option_table(
    kEncoderOption,
    std::array{
        choice_option("mode", "how views and depth are coded", AT(mode), "auto"),
        choice("mode", "auto",
               "simulcast, unless a trial shows that another is smaller with all views as good", kAuto),
        choice("mode", "simulcast", "each view in a track of its own", mvd::Mode::kSimulcast),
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
        choice_option("maps", "how depth maps are stored", AT(maps), "auto"),
        choice("maps", "auto",
               "shared in the global mode, and without -mode where the views are close; else own", kAuto),
        choice("maps", "own", "each as it is, in a track of its own", mvd::Maps::kOwn),
        choice("maps", "shared", "one fused map of half the size, from which each view gets its own",
               mvd::Maps::kShared),
        double_option("crf", "constant quality, as in libx264 (default 23 unless -qp or -b:v is given)",
                      AT(crf), -1, -1, mvd::kMaxQuantiser),
        int_option("qp", "constant quantiser, as in libx264", AT(qp), -1, -1, mvd::kMaxQuantiser + 12),
        int_option("view_offset", "added to -crf or -qp for the other views (-99: as the mode has it)",
                   AT(view_offset), kAuto, kAuto, mvd::kMaxQuantiser),
        int_option("depth_offset", "added to -crf or -qp for depth", AT(depth_offset), 0, -mvd::kMaxQuantiser,
                   mvd::kMaxQuantiser),
        text_option("preset", "libx264's preset", AT(preset), "medium"),
        text_option("tune", "libx264's tuning", AT(tune)),
        text_option("x264-params", "more settings for libx264, as key=value:key=value", AT(x264_params)),
        choice_option("chroma", "the chroma sampling of lossy views", AT(chroma), "auto"),
        choice("chroma", "auto", "that of YUV input, else 420", mvd::Chroma::kAuto),
        choice("chroma", "420", "what every player opens", mvd::Chroma::k420),
        choice("chroma", "422", "half the columns", mvd::Chroma::k422),
        choice("chroma", "444", "every pixel", mvd::Chroma::k444),
        text_option("stats", "the file of a two-pass coding; ffmpeg sets it from -passlogfile", AT(stats)),
        bool_option("lossless", "keep all views and 16-bit depth exactly", AT(lossless), false),
        check_option(AT(check)),
    });

const AVClass* x264_class() noexcept {
    const AVCodec* x264 = avcodec_find_encoder_by_name("libx264");
    return x264 != nullptr ? x264->priv_class : nullptr;
}
const auto kOptions = with_borrowed_options(kOwnOptions, x264_class(), AT(x264), kEncoderOption);
constexpr AVClass kClass = option_class("mvd encoder", kOptions.data(), AV_CLASS_CATEGORY_ENCODER);

// As libx264's, so that its presets decide.
constexpr std::array<FFCodecDefault, 20> kDefaults{{{"b", "0"},
                                                    {"bf", "-1"},
                                                    {"g", "-1"},
                                                    {"keyint_min", "-1"},
                                                    {"threads", "0"},
                                                    {"i_qfactor", "-1"},
                                                    {"b_qfactor", "-1"},
                                                    {"qmin", "-1"},
                                                    {"qmax", "-1"},
                                                    {"qdiff", "-1"},
                                                    {"qblur", "-1"},
                                                    {"qcomp", "-1"},
                                                    {"refs", "-1"},
                                                    {"trellis", "-1"},
                                                    {"me_range", "-1"},
                                                    {"subq", "-1"},
                                                    {"cmp", "-1"},
                                                    {"flags", "+cgop"},
                                                    {"rc_init_occupancy", "-1"},
                                                    {}}};

constexpr FFCodec describe_encoder() {
    FFCodec codec = make_encoder<MvdEncoder>("mvd", "Multiview video plus depth", AV_CODEC_ID_MVD, kClass);
    codec.defaults = kDefaults.data();
    return codec;
}

}  // namespace

extern "C" constinit const FFCodec ff_mvd_encoder = describe_encoder();

}  // namespace ff3d::av
