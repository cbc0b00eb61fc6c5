#include <cfloat>
#include <utility>

#include "core/colour.h"
#include "ffmpeg-ext/codecs/codec.h"
#include "ffmpeg-ext/frames/scene_writer.h"
#include "filters/depth/import/render_depth.h"
#include "formats/exr/reader.h"

namespace ff3d::av {
namespace {

class ExrDecoder {
public:
    struct Options {
        Private head;
        char *depth_channel, *layer;
        double focal, baseline, znear, exposure;
    };

    ExrDecoder(AVCodecContext* context, const Options& options)
        : context_(context),
          executor_(context),
          choice_{text_or_empty(options.layer), text_or_empty(options.depth_channel)},
          gain_(static_cast<float>(std::exp2(options.exposure))),
          depth_(options.focal, options.baseline, options.znear),
          coded_(kMaxCode + 1) {
        require((options.focal > 0) == (options.baseline > 0), "-focal and -baseline go together");
        for (int light = 0; light <= kMaxCode; ++light)
            coded_[light] = round_to_int(kMaxCode * light_to_srgb(1.0 * light / kMaxCode));
    }

    int receive(AVFrame& frame) {
        const Packet packet = make_packet();
        if (const int result = ff_decode_get_packet(context_, packet.get()); result < 0) return result;
        const exr::Image image = exr::read(bytes_of(*packet), choice_);
        check(ff_set_dimensions(context_, image.size.width, image.size.height));
        context_->sample_aspect_ratio = av_d2q(image.pixel_aspect, UINT16_MAX);
        context_->pix_fmt = image.has_colour ? AV_PIX_FMT_GBRP16 : AV_PIX_FMT_GRAYF32;
        context_->color_range = AVCOL_RANGE_JPEG;
        context_->colorspace = image.has_colour ? AVCOL_SPC_RGB : AVCOL_SPC_UNSPECIFIED;
        context_->color_trc = image.has_colour ? AVCOL_TRC_IEC61966_2_1 : AVCOL_TRC_UNSPECIFIED;
        check(ff_get_buffer(context_, &frame, 0));
        if (image.has_colour) {
            fill_scene(image, frame);
        } else {
            copy_plane(image.views[0].distance.plane(), picture_of(frame).plane(0).as<float>());
        }
        return 0;
    }

    void flush() {}

private:
    // Returns how many samples were above white.
    int64_t encode_colours(const exr::View& view, const Picture& to) const {
        constexpr std::array kPlaneOfChannel{2, 0, 1};
        int64_t clipped = 0;
        for (int channel = 0; channel < 3; ++channel) {
            const Plane<float> light = view.rgb[channel].plane();
            for (int y = 0; y < light.height; ++y) {
                std::transform(
                    light.row(y), light.row(y) + light.width,
                    to.plane(kPlaneOfChannel[channel]).as<uint16_t>().row(y), [&](float value) {
                        clipped += value * gain_ > 1.02F ? 1 : 0;
                        return coded_[value > 0 ? std::lrint(std::min(value * gain_, 1.0F) * kMaxCode) : 0];
                    });
            }
        }
        return clipped;
    }

    void fill_scene(const exr::Image& image, AVFrame& frame) {
        // Nearly every render has a few highlights above white.
        constexpr double kMostClipped = 0.02;
        const auto views = static_cast<int>(image.views.size());
        SceneInfo info = even_row(picture_of(frame).format, image.size, views, false);
        std::vector<Plane<float>> distances;
        for (const exr::View& view : image.views) {
            info.views[distances.size()].depth_size = view.distance.plane().size();
            distances.push_back(view.distance.plane());
        }
        Scene& scene = writer_.begin(info, frame);
        std::atomic<int64_t> clipped = 0;
        executor_.run(views,
                      [&](int view) { clipped += encode_colours(image.views[view], scene.textures[view]); });
        if (static_cast<double>(clipped) >
                kMostClipped * 3 * views * static_cast<double>(image.size.area()) &&
            !std::exchange(warned_, true))
            log(context_, AV_LOG_WARNING,
                "much of the picture is above white, and is clipped there; -exposure -1 before -i halves the "
                "light");
        if (info.has_depth() && !depth_.run(distances, image.disparity.plane(), scene, executor_))
            log(context_, AV_LOG_WARNING,
                "the views do not show which disparity a distance has, so the depth is only relative; give "
                "-focal and -baseline before -i");
        if (views > 1 || info.has_depth()) writer_.finish(frame, executor_);
    }

    AVCodecContext* context_;
    CodecExecutor executor_;
    exr::Choice choice_;
    float gain_;
    RenderDepth depth_;
    std::vector<uint16_t> coded_;  // sRGB for each level of light
    SceneWriter writer_;
    bool warned_ = false;
};

#define AT(field) offsetof(ExrDecoder::Options, field)
constexpr auto kOptions = option_table(
    kDecoderOption,
    std::array{
        text_option("depth_channel",
                    "the channel that holds the distance (default: Z, or a layer named depth)",
                    AT(depth_channel)),
        text_option("layer", "the layer or part that holds the colours (default: the main one)", AT(layer)),
        double_option("focal", "focal length in pixels (0: from the views)", AT(focal), 0, 0, FLT_MAX),
        double_option("baseline", "distance between the cameras, in the unit of Z", AT(baseline), 0, 0,
                      FLT_MAX),
        double_option("znear", "the nearest distance that is kept (0: from the frames)", AT(znear), 0, 0,
                      FLT_MAX),
        double_option("exposure", "stops by which the light is raised", AT(exposure), 0, -30, 30),
    });
constexpr AVClass kClass = option_class("exr3d decoder", kOptions.data(), AV_CLASS_CATEGORY_DECODER);

constexpr FFCodec describe_decoder() {
    FFCodec codec =
        make_decoder<ExrDecoder>("exr3d", "OpenEXR with its views and its Z", AV_CODEC_ID_EXR, kClass);
    codec.p.capabilities |= AV_CODEC_CAP_DR1;
    return codec;
}

}  // namespace

extern "C" constinit const FFCodec ff_exr3d_decoder = describe_decoder();

}  // namespace ff3d::av
