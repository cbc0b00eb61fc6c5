#include "core/limits.h"
#include "ffmpeg-ext/filters/optics_options.h"
#include "filters/hologram/generator.h"

namespace ff3d::av {
namespace {

using hologram::Method;

class Cgh : public FrameFilter {
public:
    struct Options {
        Private head;
        Size size;
        OpticsFields optics;
        char *method, *fit;
        int layers, seed, iterations, subframes, occlusion, check;
        double blend;
    };

    Cgh(AVFilterContext* context, const Options& options)
        : FrameFilter(context),
          options_(options),
          settings_{read_optics(options.head, nullptr), chosen<Method>(options.head, "method"),
                    options.layers, static_cast<uint32_t>(options.seed)},
          reader_(context, options.check != 0) {
        if (options.iterations >= 0) settings_.iterations = options.iterations;
        if (options.blend >= 0) settings_.blend = options.blend;
        if (options.occlusion >= 0) settings_.occlusion = options.occlusion != 0;
        if (options.subframes > 1 && options.optics.phase == nullptr) {
            check(av_opt_set(context->priv, "phase", "random", 0));
            settings_.optics.phase = hologram::Phase::kRandom;
        }
        // The bare sum's phase jumps with every wavelength of depth, which no panel's band lets through.
        if (settings_.method == Method::kPoints && options.optics.phase == nullptr && !is_complex())
            settings_.optics.phase = hologram::Phase::kAligned;
        require(options.subframes == 1 || settings_.optics.phase == hologram::Phase::kRandom,
                "subframes differ only with phase=random");
        require(settings_.method != Method::kPoints || settings_.optics.near > 0,
                "method=points needs near above 0");
    }

    int query_formats() override {
        if (!is_complex()) return query_rgb_output();
        separate_output_formats(panel_formats(true));
        return FrameFilter::query_formats();
    }

    void configure(AVFilterLink& out) override {
        FramingOptions framing{.size = options_.size, .fit = chosen<Fit>(options_.head, "fit")};
        const Size size = options_.size.empty() ? size_of(input()) : options_.size;
        check_size(size, "the hologram");
        out.w = size.width * (is_complex() ? 2 : 1);
        out.h = size.height;
        out.sample_aspect_ratio = options_.size.empty() ? input().sample_aspect_ratio : AVRational{1, 1};
        out.time_base = av_div_q(input().time_base, {options_.subframes, 1});
        frame_rate(&out) = av_mul_q(frame_rate(&input()), {options_.subframes, 1});
        generator_.reset();
        engines_ = choose_engine(context(), options_.head, size, executor());
        if (!options_.size.empty()) framing.aspect = 1.0 * size.width / size.height;
        generator_.emplace(settings_, plan_framing(framing, size_of(input()), pixel_aspect(input())),
                           *engines_, executor());

        const hologram::Optics& optics = settings_.optics;
        const auto degrees = [&](int colour) { return std::round(100 * optics.viewing_angle(colour)) / 100; };
        log(context(), AV_LOG_INFO, "computing on ", engines_->engine().name(), "; the viewing angle is ",
            degrees(0), ", ", degrees(1), " and ", degrees(2), " degrees for red, green and blue");
        for (const std::string& warning : optics.warnings(size)) log(context(), AV_LOG_WARNING, warning);
    }

private:
    bool is_complex() const { return settings_.optics.encoding == hologram::Encoding::kComplex; }

    void foretell_points() {
        // What one core of a recent CPU does in a second.
        constexpr double kPointPixelsPerSecond = 3e9;
        const double work = generator_->point_pixels() * options_.subframes;
        const double minutes = work / kPointPixelsPerSecond / executor().threads() / 60;
        if (minutes < 1) return;
        log(context(), AV_LOG_WARNING, "method=points adds ", work,
            " terms for each frame, which takes this CPU about ",
            std::lround(minutes < 90 ? minutes : minutes / 60), minutes < 90 ? " minutes" : " hours",
            "; method=layers takes seconds");
    }

    void filter(Frame frame) override {
        generator_->set_scene(reader_.read(*frame, executor()), frame->color_trc);
        if (settings_.method == Method::kPoints && frame_number(&input()) == 0) foretell_points();
        const int subframes = options_.subframes;
        const int64_t duration = std::max<int64_t>(
            std::llround(moment_of(input(), *frame).duration / av_q2d(input().time_base)), 1);
        for (int subframe = 0; subframe < subframes; ++subframe) {
            Frame result = new_rgb_frame(*frame);
            if (subframes > 1 && frame->pts != AV_NOPTS_VALUE) {
                result->pts = frame->pts * subframes + subframe * duration;
                result->duration = duration;
            }
            write_optics(options_.head, result->metadata);
            generator_->start(subframe, panels_of(*unfinished_.emplace_back(std::move(result))));
            send_all_but(generator_->backlog());
        }
    }

    void send_all_but(int backlog) {
        for (; std::ssize(unfinished_) > backlog; unfinished_.pop_front()) {
            generator_->finish();
            send(std::move(unfinished_.front()));
        }
    }

    void flush() override {
        send_all_but(0);
        for (const std::string& line : engines_->engine().statistics()) log(context(), AV_LOG_VERBOSE, line);
    }

    const Options& options_;
    hologram::GeneratorOptions settings_;
    SceneReader reader_;
    std::deque<Frame> unfinished_;
    std::unique_ptr<hologram::EngineChoice> engines_;
    std::optional<hologram::Generator> generator_;
};

constexpr AVOption automatic(AVOption option) {
    option.default_val.i64 = -1;
    option.min = -1;
    return option;
}

#define AT(field) offsetof(Cgh::Options, field)
constexpr auto kOptions = option_table(
    kFilterOption,
    std::array{text_option("size", "of the hologram (default: the picture's)", AT(size), nullptr,
                           AV_OPT_TYPE_IMAGE_SIZE)},
    optics_options(AT(optics)),
    std::array{
        choice_option("method", "how the object wave is computed", AT(method), "layers"),
        choice("method", "layers", "planes at even distances, by their angular spectrum", Method::kLayers),
        choice("method", "points", "the exact sum of spherical waves; slow", Method::kPoints),
        int_option("layers", "how many planes", AT(layers), 8, 1, hologram::kMaxLayers),
        int_option("seed", "of the random phase", AT(seed), 0, 0, INT_MAX),
        int_option("iterations",
                   "passes that correct the picture in focus (-1: 10 for encoding=phase, else none)",
                   AT(iterations), -1, -1, 10000),
        int_option("subframes",
                   "holograms with independent speckle for each frame; multiplies the frame rate",
                   AT(subframes), 1, 1, 256),
        automatic(bool_option("occlusion",
                              "near things hide far ones (auto: yes, but for points from one view)",
                              AT(occlusion), true)),
        choice_option("fit", "how the picture meets a hologram of another aspect", AT(fit), "crop"),
        choice("fit", "crop", "fill the hologram", Fit::kCrop),
        choice("fit", "pad", "show all of the picture", Fit::kPad),
        check_option(AT(check)),
        double_option(
            "blend",
            "the share of the way between two layers in which a surface is on both (-1: by their distance)",
            AT(blend), -1, -1, 1),
    });
constexpr AVClass kClass = option_class("cgh", kOptions.data(), AV_CLASS_CATEGORY_FILTER);

}  // namespace

extern "C" constinit const FilterDefinition ff_vf_cgh =
    make_filter<Cgh>(kClass, "Compute holograms from views with depth.", Inputs::kOne);

}  // namespace ff3d::av
