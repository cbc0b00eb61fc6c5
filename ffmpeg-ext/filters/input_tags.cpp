#include "ffmpeg-ext/filters/input_tags.h"

#include <utility>

#include "ffmpeg-ext/common/camera_side_data.h"
#include "ffmpeg-ext/common/errors.h"
#include "ffmpeg-ext/common/side_data.h"

namespace ff3d::av {

std::string autorotation_of(const AVFilterLink& link) {
    std::string turns;
    // ffmpeg names these after their kind; a user's filters are named Parsed_something, or kind@name.
    for (const AVFilterContext* filter = link.src; filter->nb_inputs > 0; filter = filter->inputs[0]->src) {
        if (filter->name != nullptr && av_match_name(filter->name, "hflip,vflip,transpose,rotate") != 0)
            turns = concat(filter->name, ' ', turns);
    }
    return turns;
}

std::optional<int> layer_of(const AVFrame& frame) {
    const AVFrameSideData* id = av_frame_get_side_data(&frame, AV_FRAME_DATA_VIEW_ID);
    return id != nullptr ? std::optional(*reinterpret_cast<const int*>(id->data)) : std::nullopt;
}

void set_projection(AVFrame& frame, Projection wanted) {
    const AVSphericalMapping* tag = spherical_tag(frame);
    if (wanted == Projection::kHalfSphere) return tag_sphere(frame, spatial::kHalfSphere);
    if (wanted == Projection::kSphere) return tag_sphere(frame, {});
    if (tag == nullptr) return;
    if (wanted == Projection::kFlat || tag->projection == AV_SPHERICAL_RECTILINEAR)
        return drop_spherical_tag(frame);
    if (const std::optional<spatial::SphereCrop> sphere = sphere_of(*tag)) tag_sphere(frame, *sphere);
}

std::optional<spatial::CameraTags> tagged_cameras(const AVFrame& frame) {
    const AVStereo3D* tag = stereo_tag(frame);
    if (tag == nullptr) return std::nullopt;
    spatial::CameraTags cameras = camera_tags_of(*tag);
    // A sphere has no focal length.
    if (spherical_tag(frame) != nullptr) cameras.field_of_view = 0;
    return cameras.baseline > 0 || cameras.field_of_view > 0 || cameras.adjustment ? std::optional(cameras)
                                                                                   : std::nullopt;
}

void warn_of_other_packing(void* log_context, const AVFrame& frame, LayoutKind packed) {
    const AVStereo3D* tag = stereo_tag(frame);
    const AVStereo3DType type = tag != nullptr ? tag->type : AV_STEREO3D_2D;
    if (type == AV_STEREO3D_SIDEBYSIDE && packed == LayoutKind::kTopBottom)
        log(log_context, AV_LOG_WARNING, "the input is tagged as side by side, which is packed=h");
    if (type == AV_STEREO3D_TOPBOTTOM && packed == LayoutKind::kSideBySide)
        log(log_context, AV_LOG_WARNING, "the input is tagged as top and bottom, which is packed=v");
}

bool EyeOrder::is_right_first(void* log_context, const AVFrame& frame) {
    if (const AVStereo3D* tag = stereo_tag(frame)) {
        const bool said = (tag->flags & AV_STEREO3D_FLAG_INVERT) != 0;
        if (!right_first_) right_first_ = said;
        if (said != right_first_ && !std::exchange(warned_, true)) {
            log(log_context, AV_LOG_WARNING,
                "the stereo tags contradict each other; the first is followed, which has the ",
                said ? "left" : "right", " eye first, and reverse=1 swaps the eyes");
        }
    }
    return right_first_.value_or(false);
}

AVRational unpacked_pixel_aspect(void* log_context, AVRational tagged, Size whole, Size part, Size view) {
    // No film is wider than the first, and one that is upright is not packed top and bottom.
    constexpr double kWidestEye = 2.6, kNarrowestEye = 1;
    const AVRational packing{round_to_int(1.0 * whole.width / part.width),
                             round_to_int(1.0 * whole.height / part.height)};
    if (tagged.num <= 0 || av_q2d(packing) == 1 ||
        std::abs(std::log(av_q2d(tagged) / av_q2d(packing))) > 0.15)
        return tagged;
    // Some tools mark squeezed views with their pixel shape, which restoring the views undoes.
    if (view != part) return av_div_q(tagged, packing);
    const double eye = av_q2d(tagged) * view.width / view.height;
    if (packing.num > 1 ? eye < kWidestEye : eye > kNarrowestEye) return tagged;
    log(log_context, AV_LOG_INFO,
        "the file gives the display size of both eyes for that of one, as mkvmerge leaves it; this is "
        "corrected");
    return av_div_q(tagged, packing);
}

}  // namespace ff3d::av
