#include "ffmpeg-ext/filters/layout_output.h"

#include <utility>

#include "ffmpeg-ext/common/camera_side_data.h"
#include "filters/render/layout/display.h"

namespace ff3d::av {
namespace {

AVStereo3DType packing_of(const Layout& pair) {
    return pair.kind == LayoutKind::kSideBySide ? AV_STEREO3D_SIDEBYSIDE : AV_STEREO3D_TOPBOTTOM;
}

}  // namespace

LayoutOutput::LayoutOutput(AVFilterContext* context, const Private& options, const LayoutFields& fields)
    : context_(context),
      options_{chosen<LayoutKind>(options, "layout"), fields.views, fields.grid, fields.half != 0},
      anaglyph_(chosen<AnaglyphKind>(options, "anaglyph")) {}

int LayoutOutput::query_formats(const std::optional<Layout>& known) const {
    const auto suits = [&](const PictureFormat& format) {
        if (options_.kind == LayoutKind::kAnaglyph) return format.model != ColourModel::kGray;
        return !known || !format.subsampled() || !known->splits_chroma(1, 1);
    };
    return ff_set_common_formats_from_list(context_, view_formats(suits).data());
}

void LayoutOutput::configure(const Layout& layout, double pixel_aspect) {
    AVFilterLink& output = *context_->outputs[0];
    output.w = layout.canvas.width;
    output.h = layout.canvas.height;
    if (pixel_aspect != av::pixel_aspect(*context_->inputs[0]))
        output.sample_aspect_ratio = av_d2q(pixel_aspect, 65535);
    keep_tile_colours_apart(layout);
    if (layout.is_stereo_pair()) {
        AVStereo3D tag{};
        tag.type = packing_of(layout);
        set_camera_tags(tag, {});
        tag_link(output, tag);
    }
    composer_.emplace(layout, anaglyph_);
    if (layout.kind == LayoutKind::kQuilt) {
        log(context_, AV_LOG_INFO, "a quilt of ", layout.canvas, "; end the file's name in ",
            quilt_name_tag(layout.grid, pixel_aspect * layout.view.width / layout.view.height),
            " for players to recognise it");
    }
}

// Formats are negotiated before sizes are known. But a `scale` behind us, such as the one that FFmpeg
// inserts on the way to RGB, takes any format, so we may still hand it 4:4:4.
void LayoutOutput::keep_tile_colours_apart(const Layout& layout) const {
    AVFilterLink& output = *context_->outputs[0];
    PictureFormat format = format_of(output.format);
    if (!layout.splits_chroma(format.chroma_shift_x, format.chroma_shift_y)) return;
    if (std::string_view(output.dst->filter->name) == "scale") {
        format.chroma_shift_x = format.chroma_shift_y = 0;
        output.format = pixel_format_of(format);
    } else {
        log(context_, AV_LOG_WARNING, "tiles of ", layout.tile(0).size(),
            " share chroma samples at their borders; use even sizes, or put format=",
            "yuv444p before this filter");
    }
}

void LayoutOutput::tag(AVFrame& frame, const SceneInfo& views, bool right_first) const {
    const Layout& layout = composer_->layout();
    if (!layout.is_stereo_pair()) {
        if (layout.kind != LayoutKind::kAnaglyph) drop_spherical_tag(frame);
        return;
    }
    AVStereo3D& tag = *allocated(av_stereo3d_create_side_data(&frame));
    tag.type = packing_of(layout);
    tag.flags = right_first ? AV_STEREO3D_FLAG_INVERT : 0;
    if (views.capture != Capture{}) set_camera_tags(tag, spatial::known_tags(views));
    if (options_.half) mark_squeezed(frame);
}

void LayoutOutput::watch_range(const SceneInfo& info) {
    if (info.flat || info.range.min == info.range.max) return;
    if (!range_) range_ = info.range;
    if (info.range == range_ || std::exchange(warned_, true)) return;
    log(context_, AV_LOG_WARNING, "the depth's range changes, from ", range_->min, "..", range_->max, " to ",
        info.range.min, "..", info.range.max,
        " pixels, so the same grey is now another depth; give depthest or mvdmerge a fixed dmin and dmax, or "
        "use mvdextract=part=disparity");
}

}  // namespace ff3d::av
