#include <utility>

#include "core/limits.h"
#include "ffmpeg-ext/filters/optics_options.h"
#include "filters/hologram/reconstructor.h"

namespace ff3d::av {
namespace {

class Holorecon : public FrameFilter {
public:
    struct Options {
        Private head;
        char *focus, *aperture, *eye;
        OpticsFields optics;
        int subframes;
    };

    Holorecon(AVFilterContext* context, const Options& options)
        : FrameFilter(context),
          options_(options),
          complex_(options.optics.encoding != nullptr &&
                   chosen<hologram::Encoding>(options.head, "encoding") == hologram::Encoding::kComplex),
          focus_("focus", options.focus),
          aperture_("aperture", options.aperture),
          eye_("eye", options.eye) {
        for (Expression* expression : {&focus_, &aperture_, &eye_}) accept_commands(*expression);
    }

    int query_formats() override { return query_rgb_output(panel_formats(complex_)); }

    void configure(AVFilterLink& out) override {
        require(!complex_ || input().w % 2 == 0,
                "a complex hologram has two halves, but the input's width is ", input().w);
        out.w = input().w / (complex_ ? 2 : 1);
        out.h = input().h;
        check_size(size_of(out), "the hologram");
        frame_rate(&out) = av_div_q(frame_rate(&input()), {options_.subframes, 1});
        reconstructor_.reset();
        engines_ = choose_engine(context(), options_.head, size_of(out), executor());
        reconstructor_.emplace(*engines_);
        log(context(), AV_LOG_VERBOSE, "computing on ", engines_->engine().name());
    }

private:
    void filter(Frame frame) override {
        const hologram::Optics optics = read_optics(options_.head, frame->metadata);
        require(complex_ == (optics.encoding == hologram::Encoding::kComplex),
                "the hologram is complex, which changes the size; give holorecon encoding=complex too");
        const Moment moment = moment_of(input(), *frame);
        hologram::Camera camera{focus_.at(moment).value_or((optics.near + optics.far) / 2),
                                aperture_.at(moment), eye_.at(moment).value_or(0)};
        // An eye that takes in the whole zone cannot move within it.
        if (eye_.given() && !camera.aperture) camera.aperture = 0.5;
        reconstructor_->expose(panels_of(*frame), size_of(output()), optics, camera, executor());
        // Without random phase the light goes straight ahead.
        if (optics.phase != hologram::Phase::kRandom && camera.aperture &&
            std::abs(camera.eye) > *camera.aperture && !std::exchange(has_warned_, true))
            log(context(), AV_LOG_WARNING, "at eye=", camera.eye,
                " the picture is nearly black, because only random phase sends light to the sides; give cgh "
                "subframes=8 or phase=random. For a saved hologram that has it, give holorecon phase=random");
        if (!result_) {
            result_ = new_rgb_frame(*frame);
            result_->duration *= options_.subframes;
            drop_optics(result_->metadata);
        }
        if (reconstructor_->exposures() == options_.subframes) flush();
    }

    void flush() override {
        if (!result_) return;
        reconstructor_->develop(result_->color_trc, picture_of(*result_), executor());
        send(std::move(result_));
    }

    const Options& options_;
    bool complex_;
    Expression focus_, aperture_, eye_;
    std::unique_ptr<hologram::EngineChoice> engines_;
    std::optional<hologram::Reconstructor> reconstructor_;
    Frame result_;
    bool has_warned_ = false;
};

#define AT(field) offsetof(Holorecon::Options, field)
constexpr auto kOptions = option_table(
    kFilterOption,
    std::array{
        live_option("focus", "mm behind the hologram (default: between near and far)", AT(focus)),
        live_option("aperture",
                    "the pupil, as a share of the viewing zone's width (default: all light, or 0.5 with eye)",
                    AT(aperture)),
        live_option("eye", "from -1 at the viewing zone's left edge to 1 at its right (default 0)", AT(eye)),
        int_option("subframes", "how many holograms add their light to one picture", AT(subframes), 1, 1,
                   256),
    },
    optics_options(AT(optics)));
constexpr AVClass kClass = option_class("holorecon", kOptions.data(), AV_CLASS_CATEGORY_FILTER);

}  // namespace

extern "C" constinit const FilterDefinition ff_vf_holorecon =
    make_filter<Holorecon>(kClass, "Show what a camera sees in a hologram.", Inputs::kOne);

}  // namespace ff3d::av
