// The base class of filters that render new views. It handles their positions, their size and their layout.
#pragma once

#include "core/continuity.h"
#include "core/surround.h"
#include "ffmpeg-ext/filters/layout_output.h"
#include "ffmpeg-ext/frames/scene_writer.h"
#include "filters/render/row/auto_span.h"
#include "filters/render/row/convergence.h"
#include "filters/render/row/view_row.h"

namespace ff3d::av {

struct ViewFields {
    char *pos, *span, *converge, *sources, *display, *fit, *fill;
    LayoutFields layout;
    Size size;
    double aspect;
    int sharpen, widen, bars, wrap, temporal, check;
};

// `at` is the offset of the ViewFields.
constexpr auto view_position_options(size_t at) {
    return std::array{
        live_option("pos",
                    "position of the view, or the centre of several (default: the base view, or the middle "
                    "of the row)",
                    at + offsetof(ViewFields, pos)),
        live_option("span",
                    "distance from the first view to the last, or auto for as much depth as is comfortable "
                    "(default: the stored row, or 1)",
                    at + offsetof(ViewFields, span)),
        live_option(
            "converge",
            "the disparity that is brought to the screen plane, or auto, or camera for the file's own "
            "(default 0)",
            at + offsetof(ViewFields, converge)),
    };
}

constexpr auto view_picture_options(size_t at) {
    return std::array{
        text_option("size", "the size of one view (default: the input's)", at + offsetof(ViewFields, size),
                    nullptr, AV_OPT_TYPE_IMAGE_SIZE),
        text_option("display",
                    "a Looking Glass preset: portrait, go, 16portrait, 16landscape, 32portrait, 32landscape, "
                    "65, 2k, 4k or 8k",
                    at + offsetof(ViewFields, display)),
        double_option("aspect",
                      "width / height at which a view is shown (0: as its size or the display says)",
                      at + offsetof(ViewFields, aspect), 0, 0, 100),
        choice_option("fit", "how the picture meets a view of another aspect", at + offsetof(ViewFields, fit),
                      "crop"),
        choice("fit", "crop", "fill the view", Fit::kCrop),
        choice("fit", "pad", "show all of the picture, with black bars", Fit::kPad),
        text_option("sources", "the stored views to take colour from, such as 0|2 (default: all)",
                    at + offsetof(ViewFields, sources)),
        bool_option("sharpen", "steepen blurry depth edges", at + offsetof(ViewFields, sharpen), true),
        int_option("widen", "pixels around an object that move with it (-1: by the picture's size)",
                   at + offsetof(ViewFields, widen), -1, -1, 32),
        choice_option("fill", "what holes get", at + offsetof(ViewFields, fill), "texture"),
        choice("fill", "texture", "the background beside them, with its fine detail", Fill::kTexture),
        choice("fill", "smooth", "only its colour", Fill::kSmooth),
        bool_option("temporal", "first fill holes with what earlier frames showed there",
                    at + offsetof(ViewFields, temporal), false),
        bool_option("bars", "keep black bars in place", at + offsetof(ViewFields, bars), true),
        wrap_option(at + offsetof(ViewFields, wrap)),
        check_option(at + offsetof(ViewFields, check)),
    };
}

class ViewFilter : public FrameFilter {
public:
    int query_formats() override;
    void configure(AVFilterLink& output) override;

protected:
    // `default_views` applies where neither a layout, a grid nor a display decides.
    ViewFilter(AVFilterContext* context, const Private& options, const ViewFields& fields, int default_views);

    const RenderOptions& render_options() const { return render_options_; }

    virtual bool gives_depth() const = 0;
    // Called before the first frame, and whenever bars or margins change what is rendered.
    virtual void reframe(const Framing& framing) = 0;
    // Whether the views that prepare() has planned lie on the stored row.
    virtual bool stays_on_row() const = 0;
    // Called for each frame, before its views are drawn.
    virtual void prepare(const Scene& scene, ViewRow& row, const Timing& timing) = 0;
    // Describes the output scene, if the output is an MVD frame.
    virtual SceneInfo describe(const SceneInfo& stored, const ViewRow& row) const {
        return row.describe(stored, framing_, gives_depth());
    }
    // `depth` is empty unless it is wanted.
    virtual void draw(const ViewRow& row, int index, const Picture& view, const DepthPlane& depth) = 0;

private:
    void filter(Frame frame) final;
    const Scene& adapted(const Scene& scene, const AVFrame& frame);
    double convergence_of(const Scene& scene, const Scene& rendered, const Timing& timing);
    void draw_view(const Scene& scene, const ViewRow& row, int index, const Picture& view,
                   const DepthPlane& depth);
    void draw_layout(const Scene& scene, const ViewRow& row, AVFrame& result);

    LayoutOutput layout_;
    FramingOptions framing_options_;
    RenderOptions render_options_;
    Expression position_, span_, convergence_;
    const ViewFields& fields_;
    Framing framing_;
    std::optional<Framing> rendered_framing_;
    Surround surround_;
    SceneBuffer without_hidden_colours_;
    bool is_adapted_ = false;
    SceneReader reader_;
    SceneWriter writer_;
    Continuity continuity_;
    AutoConvergence auto_convergence_;
    AutoSpan auto_span_;
    PlaneBuffer<uint16_t> depth_;
};

}  // namespace ff3d::av
