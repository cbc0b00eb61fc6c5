#include "core/limits.h"
#include "ffmpeg-ext/filters/filter.h"
#include "filters/display/lenticular/weave.h"
#include "formats/text_file.h"
#include "formats/visual_json.h"

namespace ff3d::av {
namespace {

enum class Pattern { kNone, kPitch, kSlant, kOffset };
constexpr int kPatternBands = 11;

class Lenticular : public FrameFilter {
public:
    struct Options {
        Private head;
        char *calibration, *pitch, *slant, *offset, *lpi, *simulate, *order, *pattern;
        Size size;
        double dpi, crosstalk, step;
        int reverse, blend, check;
    };

    Lenticular(AVFilterContext* context, const Options& options)
        : FrameFilter(context),
          options_(options),
          pitch_("pitch", options.pitch),
          slant_("slant", options.slant),
          offset_("offset", options.offset),
          lpi_("lpi", options.lpi),
          simulate_("simulate", options.simulate),
          bgr_(chosen<bool>(options.head, "order")),
          pattern_(chosen<Pattern>(options.head, "pattern")),
          reader_(context, options.check != 0) {
        require(lpi_.given() == (options.dpi > 0), "lpi and dpi go together; ",
                lpi_.given() ? "add dpi" : "add lpi for a print, or leave dpi out");
        const std::array ways{options.calibration != nullptr, pitch_.given(), lpi_.given()};
        require(
            std::ranges::count(ways, true) == 1,
            "describe the lenses in one way: calibration=FILE; or pitch, slant and offset; or lpi and dpi");
        if (options.calibration != nullptr) read_calibration(options.calibration);
        if (lpi_.given())
            log(context, AV_LOG_INFO,
                "for the print to have the right size, give the PNG or TIFF encoder -dpi ", options.dpi);
        for (Expression* expression : {&pitch_, &slant_, &offset_, &lpi_, &simulate_})
            accept_commands(*expression);
    }

    // Interleaved subpixels survive only as RGB. The views are converted here, and only where they are
    // needed.
    int query_formats() override { return query_rgb_output(); }

    void configure(AVFilterLink& out) override {
        const Size size = calibration_            ? calibration_->screen
                          : options_.size.empty() ? size_of(input())
                                                  : options_.size;
        check_size(size, "size");
        out.w = size.width;
        out.h = size.height;
        out.sample_aspect_ratio = {1, 1};
        const double stretch =
            1.0 * size.width / size.height / (pixel_aspect(input()) * input().w / input().h);
        if (pattern_ == Pattern::kNone && std::abs(std::log(stretch)) > 0.05) {
            log(context(), AV_LOG_WARNING, "views of ", size_of(input()), " are stretched to fill ", size,
                "; to keep their shape, give rayprefilter or dibr the panel's display, or a size of its "
                "aspect");
        }
    }

private:
    void read_calibration(const std::string& path) {
        calibration_ = parse_visual_json(read_text_file(path), path);
        require(options_.size.empty() || options_.size == calibration_->screen, "size is ", options_.size,
                ", but the calibration is for ", calibration_->screen);
        require(!slant_.given() && pattern_ != Pattern::kPitch && pattern_ != Pattern::kSlant,
                "the calibration already gives pitch and slant; only offset can be added");
        if (calibration_->flips_x || calibration_->flips_y) {
            log(context(), AV_LOG_WARNING, path,
                " has flipImageX or flipImageY, whose meaning the maker does not document; if the picture is "
                "wrong, try offset=0.5 or reverse=1");
        }
    }

    // `more_pitch` and `more_slant` are for the bands of a pattern.
    LensSheet sheet_at(const Moment& moment, double more_pitch = 0, double more_slant = 0) const {
        const double slant = slant_.at(moment).value_or(0) + more_slant;
        const double offset = offset_.at(moment).value_or(0);
        check_magnitude(slant, "slant");
        check_magnitude(offset, "offset");
        const LensSheet sheet =
            calibration_ ? looking_glass(*calibration_, offset)
            : options_.dpi > 0
                ? printed_sheet(lpi_.at(moment).value_or(0) + more_pitch, options_.dpi, slant, offset)
                : slanted_panel(pitch_.at(moment).value_or(0) + more_pitch, slant, offset, bgr_);
        return options_.reverse != 0 ? sheet.reversed() : sheet;
    }

    // Pitch varies from top to bottom and slant from left to right, so that each band is long where it
    // counts.
    void draw_pattern(const Moment& moment, const Picture& panel) {
        const bool by_pitch = pattern_ == Pattern::kPitch;
        const double step = pattern_ == Pattern::kOffset ? 0 : options_.step;
        const int length = by_pitch ? panel.size.height : panel.size.width;
        executor().run(kPatternBands, [&](int band) {
            const int begin = length * band / kPatternBands;
            const int extent = length * (band + 1) / kPatternBands - begin;
            const int steps = band - kPatternBands / 2;
            draw_test_pattern(by_pitch ? sheet_at(moment, steps * step) : sheet_at(moment, 0, steps * step),
                              by_pitch ? Rect{0, begin, panel.size.width, extent}
                                       : Rect{begin, 0, extent, panel.size.height},
                              panel);
        });
    }

    void filter(Frame frame) override {
        const Moment moment = moment_of(input(), *frame);
        const Scene* scene = pattern_ == Pattern::kNone ? &reader_.read(*frame, executor()) : nullptr;
        Frame result = new_rgb_frame(*frame);
        const Picture panel = picture_of(*result);
        if (scene == nullptr) {
            draw_pattern(moment, panel);
            return send(std::move(result));
        }
        require(scene->info.view_count() > 1 || scene->info.incomplete,
                "the frame has one view; make the display's views first, with rayprefilter");
        if (const std::optional<double> eye = simulate_.at(moment)) {
            simulate_eye(*scene, sheet_at(moment), *eye, options_.crosstalk, panel, executor());
        } else {
            weave_views(*scene, sheet_at(moment), options_.blend != 0, panel, executor());
        }
        send(std::move(result));
    }

    const Options& options_;
    Expression pitch_, slant_, offset_, lpi_, simulate_;
    bool bgr_;
    Pattern pattern_;
    std::optional<DisplayCalibration> calibration_;
    SceneReader reader_;
};

#define AT(field) offsetof(Lenticular::Options, field)
constexpr auto kOptions = option_table(
    kFilterOption,
    std::array{
        text_option("calibration", "a Looking Glass panel's visual.json", AT(calibration)),
        text_option("size", "the panel or the print, in pixels (default: the input's)", AT(size), nullptr,
                    AV_OPT_TYPE_IMAGE_SIZE),
        live_option("pitch", "subpixels under one lens, along a row", AT(pitch)),
        live_option("slant", "columns that a lens moves right for each row down (default 0)", AT(slant)),
        live_option("offset", "shifts the views: in subpixels with pitch, else in lenses (default 0)",
                    AT(offset)),
        live_option("lpi", "lenses an inch of a print", AT(lpi)),
        double_option("dpi", "pixels an inch of a print", AT(dpi), 0, 0, 100000),
        choice_option("order", "the panel's subpixels from left to right, with pitch", AT(order), "rgb"),
        choice("order", "rgb", "red first", false),
        choice("order", "bgr", "blue first", true),
        bool_option("reverse", "run the views the other way under each lens", AT(reverse), false),
        bool_option("blend", "mix the two nearest views in each subpixel", AT(blend), false),
        live_option("simulate", "show what an eye sees at this view position, from 0 at the left",
                    AT(simulate)),
        double_option("crosstalk", "how far views leak into each other with simulate, as a sigma in views",
                      AT(crosstalk), 0.5, 0, 64),
        choice_option("pattern", "draw a calibration pattern instead of the input", AT(pattern), "none"),
        choice("pattern", "none", "no pattern", Pattern::kNone),
        choice("pattern", "pitch", "11 bands, whose pitch or lpi rises by step from top to bottom",
               Pattern::kPitch),
        choice("pattern", "slant", "11 bands, whose slant rises by step from left to right", Pattern::kSlant),
        choice("pattern", "offset", "red for the left eye, cyan for the right", Pattern::kOffset),
        double_option("step", "between the bands of a pattern; the middle one has the given value", AT(step),
                      0.01, 0, 100),
        check_option(AT(check)),
    });
constexpr AVClass kClass = option_class("lenticular", kOptions.data(), AV_CLASS_CATEGORY_FILTER);

}  // namespace

extern "C" constinit const FilterDefinition ff_vf_lenticular =
    make_filter<Lenticular>(kClass, "Interleave views for a lenticular panel or print.", Inputs::kOne);

}  // namespace ff3d::av
