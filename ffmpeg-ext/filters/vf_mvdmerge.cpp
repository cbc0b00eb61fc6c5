#include <cfloat>
#include <utility>

#include "core/text.h"
#include "ffmpeg-ext/filters/camera_options.h"
#include "ffmpeg-ext/filters/filter.h"
#include "ffmpeg-ext/filters/frame_pairing.h"
#include "ffmpeg-ext/filters/source_format.h"
#include "ffmpeg-ext/frames/scene_writer.h"
#include "filters/depth/import/depth_import.h"
#include "filters/depth/import/merge_plan.h"
#include "filters/depth/import/unpack.h"

namespace ff3d::av {
namespace {

class MvdMerge : public Filter {
public:
    struct Options {
        Private head;
        char *in, *packed, *dmin, *dmax, *depth, *invalid, *range, *positions;
        Size quilt;
        int half, reverse, invert, base, shortest;
        double focal, baseline, znear, zfar, zscale;
        CameraFields cameras;
    };

    MvdMerge(AVFilterContext* context, const Options& options)
        : Filter(context),
          options_(options),
          plan_(merge_options(options)),
          range_(chosen<AVColorRange>(options.head, "range")),
          dmin_("dmin", options.dmin),
          dmax_("dmax", options.dmax) {
        meaning_ = {.kind = chosen<DepthKind>(options.head, "depth"),
                    .zscale = options.zscale,
                    .invert = options.invert != 0,
                    .invalid = Expression("invalid", options.invalid, "none").at({}),
                    .dmin = dmin_.given() ? std::optional(0.0) : std::nullopt,
                    .dmax = dmax_.given() ? std::optional(0.0) : std::nullopt,
                    .focal = options.focal,
                    .baseline = options.baseline,
                    .znear = options.znear,
                    .zfar = options.zfar};
        require(is_calibrated() || options.cameras.names == nullptr, "names needs cameras=FILE");
        require(!is_calibrated() || options.positions == nullptr, "the cameras already give the positions");
        if (!is_calibrated()) meaning_.validate(plan_.has_depth());
        accept_commands(dmin_);
        accept_commands(dmax_);
        for (int index = 0; index < plan_.inputs(); ++index) {
            AVFilterPad pad = kVideoPad;
            pad.name = allocated(av_asprintf("%s%d", plan_.is_depth_input(index) ? "depth" : "view", index));
            check(ff_append_inpad_free_name(context, &pad), "add an input");
        }
    }

    // Each depth input negotiates alone, so that FFmpeg converts neither its precision nor its range.
    int query_formats() override {
        if (plan_.packed() || !plan_.has_depth()) return Filter::query_formats();
        std::vector<int> formats = all_view_formats();
        formats.insert(formats.end() - 1,
                       {AV_PIX_FMT_GRAYF32, AV_PIX_FMT_GBRPF32, AV_PIX_FMT_GBRAPF32, AV_PIX_FMT_PAL8});
        for (int index = 0; index < plan_.inputs(); ++index) {
            AVFilterFormatsConfig& config = input(index).outcfg;
            if (!plan_.is_depth_input(index) || config.formats != nullptr) continue;
            check(ff_formats_ref(ff_make_format_list(formats.data()), &config.formats));
            check(ff_formats_ref(ff_all_color_spaces(), &config.color_spaces));
            check(ff_formats_ref(ff_all_color_ranges(), &config.color_ranges));
        }
        return follow_source_format(context(), input(plan_.base_input())) ? 0 : AVERROR(EAGAIN);
    }

    void configure(AVFilterLink& out) override {
        AVFilterLink& leader = input(plan_.base_input());
        std::vector<Size> sizes(plan_.inputs());
        for (int index = 0; index < plan_.inputs(); ++index) sizes[index] = size_of(input(index));
        info_ = plan_.describe(format_of(out.format), sizes);
        if (is_calibrated()) {
            calibration_ = load_calibration(context(), options_.head, options_.cameras, options_.reverse != 0,
                                            info_, meaning_);
            calibration_->meaning(meaning_).validate(plan_.has_depth());
            info_ = calibration_->info();
        }
        warn_of_turned_maps(sizes);
        out.w = info_.size.width;
        out.h = info_.size.height;
        out.time_base = leader.time_base;
        frame_rate(&out) = frame_rate(&leader);
        out.sample_aspect_ratio = leader.sample_aspect_ratio;
        // Some tools mark squeezed views with their pixel shape, which restoring the views undoes.
        if (options_.half != 0) {
            const Size part = plan_.region(0, size_of(leader), false).size();
            const AVRational squeeze{round_to_int(1.0 * out.w / part.width),
                                     round_to_int(1.0 * out.h / part.height)};
            if (std::abs(std::log(pixel_aspect(leader) / av_q2d(squeeze))) < 0.15)
                out.sample_aspect_ratio = av_div_q(leader.sample_aspect_ratio, squeeze);
        }
        pairing_.emplace(context(), plan_.base_input(), options_.shortest != 0);
    }

    int activate() override {
        FF_FILTER_FORWARD_STATUS_BACK_ALL(&output(), context());
        if (Frame frame = pairing_->next()) {
            send(merge(std::move(frame)));
            ff_filter_set_ready(context(), 100);
        }
        return 0;
    }

private:
    bool is_calibrated() const { return options_.cameras.cameras != nullptr; }

    static MergeOptions merge_options(const Options& options) {
        const auto packing = chosen<LayoutKind>(options.head, "packed");
        require(packing == LayoutKind::kNone || options.quilt.empty(), "give either packed or quilt");
        return {text_or_empty(options.in),
                options.quilt.empty() ? packing : LayoutKind::kQuilt,
                options.quilt,
                options.half != 0,
                options.reverse != 0,
                options.base,
                parse_numbers(text_or_empty(options.positions), "positions")};
    }

    void warn_of_turned_maps(const std::vector<Size>& sizes) const {
        const double aspect = std::log(1.0 * info_.size.width / info_.size.height);
        for (int index = 0; index < plan_.inputs(); ++index) {
            if (!plan_.is_depth_input(index) || std::abs(aspect) < 0.1 ||
                std::abs(aspect + std::log(1.0 * sizes[index].width / sizes[index].height)) > 0.05)
                continue;
            log(context(), AV_LOG_WARNING, "the depth (", sizes[index], ") looks turned against its view (",
                info_.size,
                "); if the view has a rotation tag, give the depth the same with -display_rotation");
        }
    }

    Frame merge(Frame leader) {
        const AVFrameSideData* tag = av_frame_get_side_data(leader.get(), AV_FRAME_DATA_STEREO3D);
        const bool swapped = tag != nullptr && (reinterpret_cast<const AVStereo3D*>(tag->data)->flags &
                                                AV_STEREO3D_FLAG_INVERT) != 0;
        drop_3d_side_data(*leader);
        Frame unpacked = plan_.packed() ? new_frame(leader.get()) : nullptr;
        const auto frame_of = [&](int part) -> const AVFrame& {
            const int index = plan_.input_of(part);
            const AVFrame& frame = index == plan_.base_input() ? *leader : pairing_->partner(index);
            require(size_of(frame) == size_of(input(index)), "input ", index, " changed its size to ",
                    size_of(frame), "; put scale before this filter");
            return frame;
        };

        Scene& scene = writer_.begin(info_, unpacked ? *unpacked : *leader);
        std::vector<DepthSamples> maps(info_.views.size());
        for (int view = 0; view < info_.view_count(); ++view) {
            const auto [texture, depth] = plan_.views()[view];
            if (const AVFrame& frame = frame_of(texture); unpacked || view != info_.base) {
                unpacker_.run(picture_of(frame), plan_.region(texture, size_of(frame), swapped),
                              scene.textures[view], executor());
            }
            if (depth >= 0)
                maps[view] = samples_of(frame_of(depth), view)
                                 .crop(plan_.region(depth, size_of(frame_of(depth)), false));
        }
        Moment moment = moment_of(input(plan_.base_input()), *leader);
        moment.size = info_.size;
        meaning_.dmin = dmin_.at(moment);
        meaning_.dmax = dmax_.at(moment);
        const std::string warning =
            importer_.run(maps, calibration_ ? calibration_->meaning(meaning_) : meaning_, scene, executor());
        if (calibration_) calibration_->finish(scene, executor());
        if (!warning.empty() && !std::exchange(warned_, true)) log(context(), AV_LOG_WARNING, warning);
        Frame result = unpacked ? std::move(unpacked) : std::move(leader);
        writer_.finish(*result, executor());
        return result;
    }

    // Depth is luma, or green.
    DepthSamples samples_of(const AVFrame& frame, int view) {
        const PictureFormat format = format_of(frame.format, frame.color_range);
        // MPEG's raw depth has no tag, and is full range.
        const bool tagged_limited =
            format.model == ColourModel::kYuv && !is_calibrated()
                ? !format.full_range
                : format.model != ColourModel::kRgb && frame.color_range == AVCOL_RANGE_MPEG;
        DepthSamples samples{frame.data[0], frame.linesize[0], size_of(frame), format.bits,
                             range_ == AVCOL_RANGE_UNSPECIFIED ? tagged_limited : range_ == AVCOL_RANGE_MPEG};
        if (frame.format != AV_PIX_FMT_PAL8) return samples;
        // libswscale would take a palette through YUV, and lose levels.
        looked_up_.resize(info_.views.size());
        const Plane<uint8_t> green = looked_up_[view].reshape(samples.size);
        const auto* palette = reinterpret_cast<const uint32_t*>(frame.data[1]);
        for (int y = 0; y < green.height; ++y) {
            const uint8_t* indices = samples.data + y * samples.stride;
            std::transform(indices, indices + green.width, green.row(y),
                           [&](uint8_t index) { return palette[index] >> 8; });
        }
        return {green.data, green.stride, samples.size, 8, range_ == AVCOL_RANGE_MPEG};
    }

    const Options& options_;
    MergePlan plan_;
    AVColorRange range_;
    Expression dmin_, dmax_;
    DepthMeaning meaning_;
    SceneInfo info_;
    std::optional<Calibration> calibration_;
    std::optional<FramePairing> pairing_;
    Unpacker unpacker_;
    DepthImporter importer_;
    std::vector<PlaneBuffer<uint8_t>> looked_up_;
    SceneWriter writer_;
    bool warned_ = false;
};

#define AT(field) offsetof(MvdMerge::Options, field)
constexpr auto kOptions = option_table(
    kFilterOption,
    std::array{
        text_option("in", "one letter per input: v a view, d the depth of the view before it", AT(in), "vd"),
        choice_option("packed", "one input holds all the parts", AT(packed), "none"),
        choice("packed", "none", "each part is an input", LayoutKind::kNone),
        choice("packed", "h", "side by side", LayoutKind::kSideBySide),
        choice("packed", "v", "stacked", LayoutKind::kTopBottom),
        bool_option("half", "the packed parts are squeezed; restore their size", AT(half), false),
        text_option("quilt", "the input is a quilt of columns x rows views", AT(quilt), nullptr,
                    AV_OPT_TYPE_IMAGE_SIZE),
        bool_option("reverse", "the views come from right to left", AT(reverse), false),
        live_option("dmin", "disparity at black, in pixels of the view (default -0.015*w)", AT(dmin)),
        live_option("dmax", "disparity at white, in pixels of the view (default 0.01*w)", AT(dmax)),
        double_option("focal", "focal length, in pixels of the view", AT(focal), 0, 0, DBL_MAX),
        double_option("baseline", "distance between cameras one position apart", AT(baseline), 0, 0, DBL_MAX),
        double_option("znear", "distance of the nearest depth, in the unit of baseline", AT(znear), 0, 0,
                      DBL_MAX),
        double_option("zfar", "distance of the farthest depth", AT(zfar), 0, 0, DBL_MAX),
        choice_option("depth", "what the depth samples are", AT(depth), "inverse"),
        choice("depth", "inverse", "inverse depth: white is near", DepthKind::kInverse),
        choice("depth", "linear", "distance", DepthKind::kLinear),
        choice("depth", "pixels", "disparity, in pixels of the view", DepthKind::kPixels),
        double_option("zscale", "multiplies the depth samples", AT(zscale), 1, 0, DBL_MAX),
        bool_option("invert", "swap black and white in the depth; negate depth=pixels", AT(invert), false),
        text_option("invalid", "the depth sample that means unknown, or none", AT(invalid), "none"),
        choice_option("range", "the range of the depth samples", AT(range), "auto"),
        choice("range", "auto", "as tagged; untagged YUV is limited, but full with cameras",
               AVCOL_RANGE_UNSPECIFIED),
        choice("range", "full", "black is 0", AVCOL_RANGE_JPEG),
        choice("range", "limited", "16 to 235 at 8 bits", AVCOL_RANGE_MPEG),
        int_option("base", "the view that is the 2D picture, from 0 at the left (-1: the middle one)",
                   AT(base), -1, -1, 255),
        text_option("positions", "where the views lie, such as 0|1|3 (default 0|1|2...)", AT(positions)),
        bool_option("shortest", "end with the first input that ends", AT(shortest), false),
    },
    camera_options(AT(cameras)));
constexpr AVClass kClass = option_class("mvdmerge", kOptions.data(), AV_CLASS_CATEGORY_FILTER);

}  // namespace

extern "C" constinit const AVFilter ff_vf_mvdmerge =
    make_filter<MvdMerge>(kClass, "Join views and depth maps into MVD frames.", Inputs::kDynamic);

}  // namespace ff3d::av
