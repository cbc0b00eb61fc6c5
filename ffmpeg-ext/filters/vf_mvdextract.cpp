#include "ffmpeg-ext/common/jpeg_metadata.h"
#include "ffmpeg-ext/filters/layout_output.h"
#include "ffmpeg-ext/frames/scene_hasher.h"
#include "filters/render/extract/extract.h"
#include "formats/photo/source.h"

namespace ff3d::av {
namespace {

enum class Part { kTexture, kDepth, kDisparity, kDistance };

class MvdExtract : public FrameFilter {
public:
    struct Options {
        Private head;
        int view;
        char *part, *hash;
        LayoutFields layout;
        int check;
    };

    MvdExtract(AVFilterContext* context, const Options& options)
        : FrameFilter(context),
          view_(options.view),
          part_(chosen<Part>(options.head, "part")),
          layout_(context, options.head, options.layout),
          reader_(context, options.check != 0) {
        if (options.hash != nullptr) hasher_.emplace(options.hash);
        require(!has_layout() || part_ == Part::kTexture,
                "give either part or layout; layout=rgbd shows a view beside its depth");
        require(has_layout() || options.layout.views == 0, "views needs a layout; view picks a single one");
        require(view_ < 0 || !has_layout() || layout_.options().kind == LayoutKind::kRgbd,
                "view does not apply to a layout of all views");
    }

    int query_formats() override {
        if (part_ != Part::kTexture) {
            const int format = part_ == Part::kDepth ? AV_PIX_FMT_GRAY16 : AV_PIX_FMT_GRAYF32;
            separate_output_formats({format, AV_PIX_FMT_NONE});
        }
        return layout_.query_formats(std::nullopt);
    }

    void configure(AVFilterLink& /*output*/) override {
        layout_.configure(plan_layout(layout_.options(), size_of(input())), pixel_aspect(input()));
    }

private:
    bool has_layout() const { return layout_.options().kind != LayoutKind::kNone; }

    void filter(Frame frame) override {
        const Scene& scene = reader_.read(*frame, executor());
        if (hasher_) hasher_->tag(scene, *frame);
        const int view = select_view(scene.info, view_);
        // For mvdmerge, should the views be joined again.
        if (scene.info.source_jpeg && part_ == Part::kTexture && !has_layout())
            attach_jpeg_metadata(*frame, photo::source_of_view(*scene.info.source_jpeg, view));
        if (part_ == Part::kTexture && !has_layout() && view == scene.info.base)
            return send(std::move(frame));

        if (part_ == Part::kDepth || layout_.options().kind == LayoutKind::kRgbd)
            layout_.watch_range(scene.info);
        Frame result = new_frame(frame.get());
        if (part_ != Part::kTexture) {
            write_map(scene, view, *result);
        } else if (has_layout()) {
            extract_layout(scene, view, layout_.composer(), picture_of(*result), executor());
            layout_.tag(*result, scene.info);
        } else {
            copy_picture(scene.textures[view], picture_of(*result));
        }
        send(std::move(result));
    }

    // A map is data: nothing that describes colours applies to it.
    void write_map(const Scene& scene, int view, AVFrame& result) {
        const SamplePlane plane = picture_of(result).plane(0);
        if (part_ == Part::kDepth) {
            extract_depth(scene, view, plane.as<uint16_t>(), executor());
        } else if (part_ == Part::kDisparity) {
            extract_disparity(scene, view, plane.as<float>(), executor());
        } else {
            extract_distance(scene, view, plane.as<float>(), executor());
        }
        result.color_range = output().color_range;
        result.colorspace = AVCOL_SPC_UNSPECIFIED;
        result.color_primaries = AVCOL_PRI_UNSPECIFIED;
        result.color_trc = AVCOL_TRC_UNSPECIFIED;
        result.chroma_location = AVCHROMA_LOC_UNSPECIFIED;
        av_frame_side_data_free(&result.side_data, &result.nb_side_data);
    }

    int view_;
    Part part_;
    LayoutOutput layout_;
    SceneReader reader_;
    std::optional<SceneHasher> hasher_;
};

#define AT(field) offsetof(MvdExtract::Options, field)
constexpr auto kOptions = option_table(
    kFilterOption,
    std::array{
        int_option("view", "which view, from 0 at the left (-1: the base view)", AT(view), -1, -1, 255),
        choice_option("part", "which part of the view", AT(part), "texture"),
        choice("part", "texture", "its picture", Part::kTexture),
        choice("part", "depth", "gray16, from dmin at 0 to dmax at 65535", Part::kDepth),
        choice("part", "disparity", "grayf32 in pixels, infinity where unknown", Part::kDisparity),
        choice("part", "distance", "grayf32 in the baseline's unit, 0 where unknown", Part::kDistance),
    },
    layout_options(AT(layout), "how many views the frames have (0: two, or as many as grid holds)"),
    std::array{
        text_option("hash", "put this hash, such as md5, of every view and map into each frame's metadata",
                    AT(hash)),
        check_option(AT(check))});
constexpr AVClass kClass = option_class("mvdextract", kOptions.data(), AV_CLASS_CATEGORY_FILTER);

}  // namespace

extern "C" constinit const FilterDefinition ff_vf_mvdextract =
    make_filter<MvdExtract>(kClass, "Take stored views or depth out of MVD frames.", Inputs::kOne);

}  // namespace ff3d::av
