#include <cfloat>
#include <utility>

#include "core/text.h"
#include "ffmpeg-ext/codecs/jpeg_hooks.h"
#include "ffmpeg-ext/common/jpeg_metadata.h"
#include "ffmpeg-ext/filters/camera_options.h"
#include "ffmpeg-ext/filters/filter.h"
#include "ffmpeg-ext/filters/frame_pairing.h"
#include "ffmpeg-ext/filters/input_tags.h"
#include "ffmpeg-ext/filters/source_format.h"
#include "ffmpeg-ext/filters/view_sequence.h"
#include "ffmpeg-ext/frames/scene_writer.h"
#include "filters/depth/import/depth_import.h"
#include "filters/depth/import/depth_source.h"
#include "filters/depth/import/merge_plan.h"
#include "filters/depth/import/unpack.h"
#include "filters/edit/depth_map.h"
#include "formats/photo/source.h"

namespace ff3d::av {
namespace {

constexpr int kInTurn = -1;  // packed=t, beside the values of LayoutKind

class MvdMerge : public Filter {
public:
    struct Options {
        Private head;
        char *in, *packed, *dmin, *dmax, *depth, *invalid, *range, *positions, *pair, *colormap, *projection;
        Size quilt;
        int half, reverse, invert, base, shortest;
        double focal, baseline, znear, zfar, zscale;
        CameraFields cameras;
    };

    MvdMerge(AVFilterContext* context, const Options& options)
        : Filter(context),
          options_(options),
          plan_(merge_options(options)),
          is_in_turn_(chosen<int>(options.head, "packed") == kInTurn),
          projection_(chosen<Projection>(options.head, "projection")),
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
        chosen<int>(options.head, "colormap");
        if (options.pair != nullptr) chosen<int>(options.head, "pair");
        for (size_t view = 0; view < plan_.views().size(); ++view) sources_.emplace_back(options.colormap);
        avpriv_ff3d_keep_jpeg_metadata();
        accept_commands(dmin_);
        accept_commands(dmax_);
        for (int index = 0; index < (is_in_turn_ ? 1 : plan_.inputs()); ++index) {
            AVFilterPad pad = kVideoPad;
            pad.name = allocated(av_asprintf("%s%d", plan_.is_depth_input(index) ? "depth" : "view", index));
            check(ff_append_inpad_free_name(context, &pad), "add an input");
        }
    }

    // Each depth input negotiates alone, so that FFmpeg converts neither its precision nor its range.
    int query_formats() override {
        if (plan_.packed() || is_in_turn_ || !plan_.has_depth()) return Filter::query_formats();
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
        AVFilterLink& leader = link_of(plan_.base_input());
        std::vector<Size> sizes(plan_.inputs());
        for (int index = 0; index < plan_.inputs(); ++index) sizes[index] = size_of(link_of(index));
        info_ = plan_.describe(format_of(out.format), sizes);
        if (is_calibrated()) {
            calibration_ = load_calibration(context(), options_.head, options_.cameras, options_.reverse != 0,
                                            info_, meaning_);
            calibration_->meaning(meaning_).validate(plan_.has_depth());
            info_ = calibration_->info();
        }
        warn_of_unturned_maps();
        out.w = info_.size.width;
        out.h = info_.size.height;
        out.time_base = leader.time_base;
        frame_rate(&out) = frame_rate(&leader);
        out.sample_aspect_ratio = leader.sample_aspect_ratio;
        if (plan_.packed() && options_.quilt.empty())
            out.sample_aspect_ratio =
                unpacked_pixel_aspect(context(), leader.sample_aspect_ratio, size_of(leader),
                                      plan_.region(0, size_of(leader), false).size(), info_.size);
        if (is_in_turn_) {
            frame_rate(&out) = sequence_.emplace(context(), plan_.inputs()).frame_rate();
            return;
        }
        pairing_.emplace(context(), plan_.base_input(), options_.shortest != 0,
                         options_.pair != nullptr ? chosen<FramePairing::Rule>(options_.head, "pair")
                                                  : FramePairing::Rule::kNearestOrWarn);
    }

    int activate() override {
        FF_FILTER_FORWARD_STATUS_BACK_ALL(&output(), context());
        if (Frame frame = sequence_ ? sequence_->next(plan_.base_input()) : pairing_->next()) {
            send(merge(std::move(frame)));
            ff_filter_set_ready(context(), 100);
        }
        return 0;
    }

private:
    bool is_calibrated() const { return options_.cameras.cameras != nullptr; }

    // With packed=t, the plan's inputs all come over one link.
    AVFilterLink& link_of(int index) const { return input(is_in_turn_ ? 0 : index); }
    const AVFrame& partner(int index) const {
        return sequence_ ? sequence_->part(index) : pairing_->partner(index);
    }

    static LayoutKind packing_of(const Options& options) {
        const int packed = chosen<int>(options.head, "packed");
        const LayoutKind packing = packed == kInTurn ? LayoutKind::kNone : static_cast<LayoutKind>(packed);
        require((packed != kInTurn && packing == LayoutKind::kNone) || options.quilt.empty(),
                "give either packed or quilt");
        return packing;
    }

    static MergeOptions merge_options(const Options& options) {
        const LayoutKind packing = packing_of(options);
        return {text_or_empty(options.in),
                options.quilt.empty() ? packing : LayoutKind::kQuilt,
                options.quilt,
                options.half != 0,
                options.reverse != 0,
                options.base,
                parse_numbers(text_or_empty(options.positions), "positions")};
    }

    // A quarter turn shows in the map's shape, and DepthSource speaks of that.
    void warn_of_unturned_maps() const {
        for (const auto [texture, depth] : plan_.views()) {
            if (depth < 0 || plan_.packed()) continue;
            const std::string view = autorotation_of(link_of(texture)), map = autorotation_of(link_of(depth));
            if (view == map || (view + map).find("transpose") != std::string::npos) continue;
            log(context(), AV_LOG_WARNING, "input ", view.empty() ? depth : texture,
                " has been turned by its rotation tag, and input ", view.empty() ? texture : depth,
                " has not. If they are stored alike, give both the same -display_rotation");
        }
    }

    // A camera that was held upside down had its left lens on the right.
    void follow_rotation(const AVFrame& leader) {
        if (plan_.packed() || is_calibrated() || info_.view_count() < 2 || !layer_of(leader)) return;
        const std::string turns = autorotation_of(link_of(plan_.base_input()));
        if (turns.find("transpose") != std::string::npos)
            log(context(), AV_LOG_WARNING,
                "the rotation tag has turned the eyes to lie one above the other; give -noautorotate before "
                "-i");
        if (!turns.starts_with("hflip")) return;
        MergeOptions mirrored = merge_options(options_);
        mirrored.reverse = !mirrored.reverse;
        mirrored.base = info_.view_count() - 1 - info_.base;
        plan_ = MergePlan(mirrored);
        info_ = placed_scene(info_, Placement::flip(info_.size, true, false), info_.size);
        log(context(), AV_LOG_INFO, "the rotation tag has turned the views over, so they change places");
    }

    // The metadata of the JPEGs that the views came from.
    std::shared_ptr<const Bytes> gather_metadata(AVFrame& leader) const {
        std::vector<ByteSpan> headers;
        for (const auto [texture, depth] : plan_.views()) {
            const int index = plan_.input_of(texture);
            headers.push_back(jpeg_metadata_of(index == plan_.base_input() ? leader : partner(index)));
        }
        Bytes joined = photo::join_headers(headers);
        drop_jpeg_metadata(leader);
        return joined.empty() ? nullptr : std::make_shared<const Bytes>(std::move(joined));
    }

    // A map that covers only the picture between black bars gets bars of its own.
    void inset_map(const DepthPlane& map, Rect covered, int view, Scene& scene) const {
        const Placement placement = Placement::stretch(info_.size, scene.depths[view].size())
                                        .after(Placement::shift(covered.x, covered.y))
                                        .after(Placement::stretch(map.size(), covered.size()));
        place_codes(map, placement, known_code(scene.info.range, scene.info.views[view].unknown, 0),
                    scene.depths[view]);
    }

    Frame merge(Frame leader) {
        if (!std::exchange(started_, true)) {
            require(!is_in_turn_ || !plan_.has_depth() || !layer_of(*leader),
                    "the layers of spatial video are views, not depth; give in=vv");
            follow_rotation(*leader);
            warn_of_other_packing(context(), *leader, packing_of(options_));
        }
        const bool swapped = plan_.packed() && eye_order_.is_right_first(context(), *leader);
        SceneInfo info = info_;
        info.source_jpeg = gather_metadata(*leader);
        set_projection(*leader, projection_);
        const std::optional<spatial::CameraTags> cameras = tagged_cameras(*leader);
        drop_3d_side_data(*leader);
        Frame unpacked = plan_.packed() ? new_frame(leader.get()) : nullptr;
        const auto frame_of = [&](int part) -> const AVFrame& {
            const int index = plan_.input_of(part);
            const AVFrame& frame = index == plan_.base_input() ? *leader : partner(index);
            require(size_of(frame) == size_of(link_of(index)), "input ", index, " changed its size to ",
                    size_of(frame), "; put scale before this filter");
            return frame;
        };

        std::vector<DepthSamples> maps(info.views.size());
        std::vector<std::optional<Rect>> insets(info.views.size());
        for (int view = 0; view < info.view_count(); ++view) {
            const auto [texture, depth] = plan_.views()[view];
            if (depth < 0) continue;
            const Rect region = plan_.region(texture, size_of(frame_of(texture)), false);
            const Picture picture = picture_of(frame_of(texture))
                                        .crop({region.x & ~1, region.y & ~1, region.width, region.height});
            maps[view] = read_map(frame_of(depth), plan_.region(depth, size_of(frame_of(depth)), false),
                                  picture, view);
            const Rect covered = plan_.packed() || is_calibrated()
                                     ? Rect{0, 0, info.size.width, info.size.height}
                                     : sources_[view].coverage(maps[view].size, pixel_aspect(link_of(depth)),
                                                               picture, pixel_aspect(link_of(texture)));
            for (const auto& [is_warning, text] : sources_[view].take_messages())
                log(context(), is_warning ? AV_LOG_WARNING : AV_LOG_INFO, text);
            if (covered.size() == info.size) continue;
            insets[view] = covered;
            const Size map = maps[view].size;
            info.views[view].depth_size = {
                std::min(map.width * info.size.width / covered.width, info.size.width),
                std::min(map.height * info.size.height / covered.height, info.size.height)};
        }
        Scene& scene = writer_.begin(info, unpacked ? *unpacked : *leader);
        Scene imported = scene;
        inset_maps_.resize(info.views.size());
        for (int view = 0; view < info.view_count(); ++view) {
            const int texture = plan_.views()[view].texture;
            if (const AVFrame& frame = frame_of(texture); unpacked || view != info.base)
                unpacker_.run(picture_of(frame), plan_.region(texture, size_of(frame), swapped),
                              scene.textures[view], executor());
            if (insets[view]) imported.depths[view] = inset_maps_[view].reshape(maps[view].size);
        }
        Moment moment = moment_of(link_of(plan_.base_input()), *leader);
        moment.size = info_.size;
        meaning_.dmin = dmin_.at(moment);
        meaning_.dmax = dmax_.at(moment);
        const std::string warning = importer_.run(
            maps, calibration_ ? calibration_->meaning(meaning_) : meaning_, imported, executor());
        scene.info = imported.info;
        for (int view = 0; view < info.view_count(); ++view) {
            if (const std::optional<Rect> covered = insets[view])
                inset_map(imported.depths[view], *covered, view, scene);
        }
        if (calibration_) {
            calibration_->finish(scene, executor());
        } else if (cameras && info.view_count() == 2) {
            spatial::apply_tags(*cameras, scene.info);
        }
        if (!warning.empty() && !std::exchange(warned_, true)) log(context(), AV_LOG_WARNING, warning);
        Frame result = unpacked ? std::move(unpacked) : std::move(leader);
        writer_.finish(*result, executor());
        return result;
    }

    // libswscale would take a palette through YUV, and lose levels.
    Picture look_up_palette(const AVFrame& frame, int view) {
        looked_up_.resize(info_.views.size());
        const Picture& colours = looked_up_[view].reshape(format_of(AV_PIX_FMT_GBRP), size_of(frame));
        const auto* palette = reinterpret_cast<const uint32_t*>(frame.data[1]);
        for (int plane = 0; const int shift : {8, 0, 16}) {
            const Plane<uint8_t> to = colours.plane(plane++).as<uint8_t>();
            for (int y = 0; y < to.height; ++y) {
                const uint8_t* indices = frame.data[0] + ptrdiff_t{y} * frame.linesize[0];
                std::transform(indices, indices + to.width, to.row(y),
                               [&](uint8_t index) { return palette[index] >> shift; });
            }
        }
        return colours;
    }

    // Depth is luma, or green, unless it is in a colour map.
    DepthSamples read_map(const AVFrame& frame, Rect region, const Picture& texture, int view) {
        const Picture picture =
            frame.format == AV_PIX_FMT_PAL8 ? look_up_palette(frame, view) : picture_of(frame);
        const PictureFormat& format = picture.format;
        // MPEG's raw depth has no tag, and is full range.
        const bool tagged_limited =
            format.model == ColourModel::kYuv && !is_calibrated()
                ? !format.full_range
                : format.model != ColourModel::kRgb && frame.color_range == AVCOL_RANGE_MPEG;
        const DepthSamples samples{
            picture.data[0], picture.stride[0], picture.size, format.bits,
            range_ == AVCOL_RANGE_UNSPECIFIED ? tagged_limited : range_ == AVCOL_RANGE_MPEG};
        // Distances and disparities are numbers, not shades.
        const bool may_be_coloured = format.bits != kFloatBits && meaning_.kind == DepthKind::kInverse;
        return sources_[view].read(samples.crop(region), may_be_coloured ? picture.crop(region) : Picture{},
                                   texture, executor());
    }

    const Options& options_;
    MergePlan plan_;
    bool is_in_turn_;
    Projection projection_;
    AVColorRange range_;
    Expression dmin_, dmax_;
    DepthMeaning meaning_;
    SceneInfo info_;
    std::optional<Calibration> calibration_;
    std::optional<FramePairing> pairing_;
    std::optional<ViewSequence> sequence_;
    Unpacker unpacker_;
    DepthImporter importer_;
    std::vector<DepthSource> sources_;
    std::vector<PictureBuffer> looked_up_;
    std::vector<PlaneBuffer<uint16_t>> inset_maps_;
    EyeOrder eye_order_;
    bool started_ = false;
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
        choice("packed", "t", "one after another, as spatial video decodes with -view_ids -1", kInTurn),
        choice_option("projection", "what the views show", AT(projection), "auto"),
        choice("projection", "auto", "as the input is tagged", Projection::kAuto),
        choice("projection", "flat", "an ordinary picture", Projection::kFlat),
        choice("projection", "vr180", "half of a sphere, equirectangular", Projection::kHalfSphere),
        choice("projection", "360", "a whole sphere, equirectangular", Projection::kSphere),
        bool_option("half", "the packed parts are squeezed; restore their size", AT(half), false),
        text_option("quilt", "the input is a quilt of columns x rows views", AT(quilt), nullptr,
                    AV_OPT_TYPE_IMAGE_SIZE),
        bool_option("reverse", "the views come from right to left", AT(reverse), false),
        live_option("dmin", "disparity at black, in pixels of the view (default -0.015*w)", AT(dmin)),
        live_option("dmax", "disparity at white, in pixels of the view (default 0.01*w)", AT(dmax)),
        double_option("focal", "focal length, in pixels of the view", AT(focal), 0, 0, DBL_MAX),
        double_option("baseline", "distance between cameras one position apart", AT(baseline), 0, 0, DBL_MAX),
        double_option("znear", "distance of the nearest depth, in the unit of baseline", AT(znear), 0,
                      -DBL_MAX, DBL_MAX),
        double_option("zfar", "distance of the farthest depth", AT(zfar), 0, -DBL_MAX, DBL_MAX),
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
        choice_option("pair",
                      "how the inputs' frames meet (default: by time, with a warning if that looks wrong)",
                      AT(pair), nullptr),
        choice("pair", "time", "each meets the nearest in time", FramePairing::Rule::kNearest),
        choice("pair", "frame", "the nth meets the nth", FramePairing::Rule::kCounted),
        choice_option("colormap", "the false colours that the depth is in", AT(colormap), "auto"),
        choice("colormap", "auto", "recognise them", 0),
        choice("colormap", "none", "take luma, or green", 0),
        choice("colormap", "inferno", "yellow is near", 0),
        choice("colormap", "magma", "white is near", 0),
        choice("colormap", "plasma", "yellow is near", 0),
        choice("colormap", "viridis", "yellow is near", 0),
        choice("colormap", "turbo", "red is near", 0),
        choice("colormap", "jet", "red is near", 0),
        choice("colormap", "spectral_r", "red is near", 0),
        choice("colormap", "spectral", "blue is near", 0),
        choice("colormap", "hue", "red is far, by way of green and blue", 0),
    },
    camera_options(AT(cameras)));
constexpr AVClass kClass = option_class("mvdmerge", kOptions.data(), AV_CLASS_CATEGORY_FILTER);

}  // namespace

extern "C" constinit const FilterDefinition ff_vf_mvdmerge =
    make_filter<MvdMerge>(kClass, "Join views and depth maps into MVD frames.", Inputs::kDynamic);

}  // namespace ff3d::av
