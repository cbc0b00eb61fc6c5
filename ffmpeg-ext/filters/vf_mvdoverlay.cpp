#include <utility>

#include "core/continuity.h"
#include "core/limits.h"
#include "ffmpeg-ext/filters/filter.h"
#include "ffmpeg-ext/filters/frame_pairing.h"
#include "ffmpeg-ext/filters/source_format.h"
#include "ffmpeg-ext/frames/scene_writer.h"
#include "filters/depth/stereo/estimator.h"
#include "filters/edit/floating.h"

namespace ff3d::av {
namespace {

class MvdOverlay : public Filter {
public:
    struct Options {
        Private head;
        char *x, *y, *disparity, *alpha;
        int shortest, repeatlast, check;
    };

    MvdOverlay(AVFilterContext* context, const Options& options)
        : Filter(context),
          x_("x", options.x, nullptr, Expression::Scope::kOverlay),
          y_("y", options.y, nullptr, Expression::Scope::kOverlay),
          disparity_("disparity", options.disparity, "auto", Expression::Scope::kOverlay),
          premultiplied_(chosen<bool>(options.head, "alpha")),
          repeats_last_(options.repeatlast != 0),
          pairing_(context, 0, options.shortest != 0, FramePairing::Rule::kLatest),
          reader_(context, options.check != 0) {
        for (Expression* expression : {&x_, &y_, &disparity_}) accept_commands(*expression);
    }

    int query_formats() override {
        if (AVFilterFormatsConfig& config = input(1).outcfg; config.formats == nullptr) {
            const std::vector<int> formats = view_formats(
                [](const PictureFormat& format) { return format.alpha && !format.subsampled(); });
            check(ff_formats_ref(ff_make_format_list(formats.data()), &config.formats));
            check(ff_formats_ref(ff_all_color_spaces(), &config.color_spaces));
            check(ff_formats_ref(ff_all_color_ranges(), &config.color_ranges));
            // A conversion that FFmpeg put in would make the option `alpha` untrue.
            check(accept_any_alpha(config));
        }
        return follow_source_format(context(), input(0)) ? 0 : AVERROR(EAGAIN);
    }

    int activate() override {
        FF_FILTER_FORWARD_STATUS_BACK_ALL(&output(), context());
        if (Frame frame = pairing_.next([&] { send_all_but(0); })) {
            take(std::move(frame));
            send_all_but(disparity_.is_keyword() ? SteadyDisparity::kFramesAhead : 0);
            ff_filter_set_ready(context(), 100);
        }
        return 0;
    }

private:
    struct Pending {
        Frame frame;
        Scene scene;
        std::shared_ptr<const void> samples;
        std::shared_ptr<const Overlay> overlay;  // null while none shows
        double x = 0;
        int y = 0;
        std::optional<double> disparity{};  // none for auto
    };

    std::shared_ptr<const Overlay> current_overlay(const PictureFormat& format) {
        const AVFrame* picture = pairing_.latest(1);
        if (picture == nullptr || context()->is_disabled != 0 || (pairing_.has_run_out(1) && !repeats_last_))
            return nullptr;
        if (frames_taken(&input(1)) != overlay_number_ || format != overlay_format_) {
            overlay_ = nullptr;
            overlay_ = overlays_.take();
            overlay_->set_picture(picture_of(*picture), premultiplied_ || is_tagged_premultiplied(*picture),
                                  format, executor());
            overlay_number_ = frames_taken(&input(1));
            overlay_format_ = format;
        }
        return overlay_->empty() ? nullptr : overlay_;
    }

    std::optional<double> need_of(const Pending& pending, bool continuous) {
        const SceneInfo& info = pending.scene.info;
        if (info.has_depth())
            return clearing_disparity(pending.scene, *pending.overlay, pending.x, pending.y);
        if (info.flat || info.view_count() == 1) return std::nullopt;
        // A pair without depth: a quick estimate serves, and is not kept.
        Scene& estimated = estimated_.reshape(estimator_.describe(info));
        estimated.textures[info.base] = pending.scene.base();
        estimator_.run(pending.scene, {continuous}, estimated, executor());
        return clearing_disparity(estimated, *pending.overlay, pending.x, pending.y);
    }

    void take(Frame frame) {
        require_as_configured(*frame);
        if (const AVFrame* picture = pairing_.latest(1);
            picture != nullptr && !mvd_side_data(*picture).empty()) {
            require(!mvd_side_data(*frame).empty(),
                    "the 3D scene must be the first input, and the 2D picture the second");
            if (!std::exchange(warned_, true))
                log(context(), AV_LOG_WARNING,
                    "the second input is 3D, and only its base view is used; mvdapply=overlay keeps its "
                    "depth, and mvdextract before it says that 2D is meant");
        }
        const Scene& scene = reader_.read(*frame, executor());
        require_row(scene.info);
        Moment moment = moment_of(input(), *frame);
        const bool continuous = continuity_.follows(reader_.thumbnail(), moment.time, moment.duration);
        Pending pending{std::move(frame), scene, reader_.hold(), current_overlay(scene.info.format)};
        std::optional<double> need;
        if (pending.overlay) {
            moment.overlay = size_of(*pairing_.latest(1));
            pending.x = x_.at(moment).value_or(0);
            pending.y = round_to_int(std::clamp(y_.at(moment).value_or(0), -kMaxMagnitude, kMaxMagnitude));
            if (disparity_.is_keyword()) {
                need = need_of(pending, continuous && was_shown_);
            } else {
                check_magnitude(pending.disparity.emplace(disparity_.at(moment).value_or(0)), "disparity");
            }
        }
        was_shown_ = pending.overlay != nullptr;
        steady_.add(need, continuous);
        pending_.push_back(std::move(pending));
    }

    void send_all_but(size_t held) {
        for (; pending_.size() > held; pending_.pop_front()) send(draw(pending_.front(), steady_.next()));
    }

    Frame draw(Pending& pending, double automatic) {
        const double disparity = pending.disparity.value_or(automatic);
        SceneInfo info = pending.scene.info;
        info.flat = false;
        // Also while nothing shows, so that all frames are alike.
        for (ViewInfo& view : info.views) view.depth_size = view.has_depth() ? info.size : Size{};
        AVFrame* frame = pending.frame.get();
        const Frame original(allocated(av_frame_clone(frame)));
        if (pending.overlay) {
            if (info.has_depth()) info.range = range_with(info.range, disparity, info.size.width);
            // The views of a flat scene are all this frame, which must last until they have been copied.
            if (!pending.scene.info.flat) av_frame_unref(original.get());
            check(av_frame_make_writable(frame));
        }
        const Overlay none;
        draw_overlay(pending.scene, pending.overlay ? *pending.overlay : none, pending.x, pending.y,
                     disparity, writer_.begin(info, *frame), executor());
        writer_.finish(*frame, executor());
        return std::move(pending.frame);
    }

    Expression x_, y_, disparity_;
    bool premultiplied_, repeats_last_;
    FramePairing pairing_;
    SceneReader reader_;
    SceneWriter writer_;
    Pool<Overlay> overlays_;
    std::shared_ptr<Overlay> overlay_;
    int64_t overlay_number_ = 0;
    PictureFormat overlay_format_;
    bool was_shown_ = false;
    bool warned_ = false;
    Continuity continuity_;
    SteadyDisparity steady_;
    Estimator estimator_{{.preset = EstimatePreset::kFast}};
    SceneBuffer estimated_;
    std::deque<Pending> pending_;
};

#define AT(field) offsetof(MvdOverlay::Options, field)
constexpr auto kOptions = option_table(
    kFilterOption,
    std::array{
        live_option("x", "the overlay's left edge in the base view (default 0)", AT(x)),
        live_option("y", "its top edge (default 0)", AT(y)),
        live_option("disparity",
                    "in pixels, larger is nearer; auto floats it in front of what it covers (default 0, the "
                    "screen plane)",
                    AT(disparity)),
        choice_option("alpha", "how the overlay's colours are stored", AT(alpha), "straight"),
        choice("alpha", "straight", "as they are", false),
        choice("alpha", "premultiplied", "multiplied by alpha", true),
        bool_option("shortest", "end when the overlay ends", AT(shortest), false),
        bool_option("repeatlast", "keep the overlay's last frame after it has ended", AT(repeatlast), true),
        check_option(AT(check)),
    });
constexpr AVClass kClass = option_class("mvdoverlay", kOptions.data(), AV_CLASS_CATEGORY_FILTER);

}  // namespace

extern "C" constinit const FilterDefinition ff_vf_mvdoverlay =
    make_filter<MvdOverlay>(kClass, "Put a 2D picture with alpha into every view and the depth.",
                            Inputs::kMainAndOverlay, AVFILTER_FLAG_SUPPORT_TIMELINE_INTERNAL);

}  // namespace ff3d::av
