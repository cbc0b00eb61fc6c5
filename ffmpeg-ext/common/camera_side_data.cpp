#include "ffmpeg-ext/common/camera_side_data.h"

#include <cstring>

#include "ffmpeg-ext/common/handles.h"
#include "ffmpeg-ext/common/side_data.h"

namespace ff3d::av {
namespace {

// The units of the boxes, which FFmpeg's muxer rescales to.
constexpr int kMicrometres = 1000, kFieldUnits = 1000, kAdjustmentUnits = 10000;

double number_or_zero(AVRational ratio) { return ratio.den != 0 ? av_q2d(ratio) : 0; }

template <class Tag>
Tag* find_tag(const AVCodecParameters& stream, AVPacketSideDataType type) {
    const AVPacketSideData* found =
        av_packet_side_data_get(stream.coded_side_data, stream.nb_coded_side_data, type);
    return found != nullptr && found->size >= sizeof(Tag) ? reinterpret_cast<Tag*>(found->data) : nullptr;
}

}  // namespace

spatial::CameraTags camera_tags_of(const AVStereo3D& tag) {
    const double adjustment = number_or_zero(tag.horizontal_disparity_adjustment);
    // FFmpeg cannot tell an adjustment of 0 from none, and a file that has a baseline is expected to have
    // one.
    return {1.0 * tag.baseline / kMicrometres, number_or_zero(tag.horizontal_field_of_view),
            adjustment != 0 || tag.baseline > 0 ? std::optional(adjustment) : std::nullopt};
}

void set_camera_tags(AVStereo3D& tag, const spatial::CameraTags& cameras) {
    tag.baseline = std::lround(std::clamp(cameras.baseline, 0.0, spatial::kWidestBaseline) * kMicrometres);
    tag.horizontal_field_of_view = {round_to_int(std::clamp(cameras.field_of_view, 0.0, 360.0) * kFieldUnits),
                                    kFieldUnits};
    tag.horizontal_disparity_adjustment = {
        round_to_int(std::clamp(cameras.adjustment.value_or(0), -1.0, 1.0) * kAdjustmentUnits),
        kAdjustmentUnits};
}

std::optional<spatial::SphereCrop> sphere_of(const AVSphericalMapping& mapping) {
    switch (mapping.projection) {
        case AV_SPHERICAL_EQUIRECTANGULAR: return spatial::SphereCrop{};
        case AV_SPHERICAL_HALF_EQUIRECTANGULAR: return spatial::kHalfSphere;
        case AV_SPHERICAL_EQUIRECTANGULAR_TILE:
            return spatial::SphereCrop{mapping.bound_top, mapping.bound_bottom, mapping.bound_left,
                                       mapping.bound_right};
        default: return std::nullopt;
    }
}

void set_sphere(AVSphericalMapping& mapping, const spatial::SphereCrop& sphere) {
    mapping.projection =
        sphere == spatial::SphereCrop{} ? AV_SPHERICAL_EQUIRECTANGULAR : AV_SPHERICAL_EQUIRECTANGULAR_TILE;
    mapping.bound_top = sphere[0];
    mapping.bound_bottom = sphere[1];
    mapping.bound_left = sphere[2];
    mapping.bound_right = sphere[3];
}

void tag_sphere(AVFrame& frame, const spatial::SphereCrop& sphere) {
    const AVSphericalMapping* old = spherical_tag(frame);
    AVSphericalMapping mapping = old != nullptr ? *old : AVSphericalMapping{};
    set_sphere(mapping, sphere);
    set_spherical_tag(frame, mapping);
}

void set_spherical_tag(AVFrame& frame, const AVSphericalMapping& mapping) {
    drop_spherical_tag(frame);
    std::memcpy(allocated(av_frame_new_side_data(&frame, AV_FRAME_DATA_SPHERICAL, sizeof(mapping)))->data,
                &mapping, sizeof(mapping));
}

std::optional<AVSphericalMapping> copy_of_spherical_tag(const AVFrame& frame) {
    const AVSphericalMapping* tag = spherical_tag(frame);
    return tag != nullptr ? std::optional(*tag) : std::nullopt;
}

const AVSphericalMapping* spherical_tag(const AVFrame& frame) {
    const AVFrameSideData* found = av_frame_get_side_data(&frame, AV_FRAME_DATA_SPHERICAL);
    return found != nullptr ? reinterpret_cast<const AVSphericalMapping*>(found->data) : nullptr;
}

AVSphericalMapping* spherical_tag(const AVCodecParameters& stream) {
    return find_tag<AVSphericalMapping>(stream, AV_PKT_DATA_SPHERICAL);
}

AVStereo3D* stereo_tag(const AVCodecParameters& stream) {
    return find_tag<AVStereo3D>(stream, AV_PKT_DATA_STEREO3D);
}

AVStereo3D& new_stereo_tag(AVPacketSideData*& side_data, int& count) {
    AVStereo3D tag{};
    tag.type = AV_STEREO3D_UNSPEC;
    tag.view = AV_STEREO3D_VIEW_PACKED;
    set_camera_tags(tag, {});
    return *new (
        allocated(av_packet_side_data_new(&side_data, &count, AV_PKT_DATA_STEREO3D, sizeof(tag), 0))->data)
        AVStereo3D(tag);
}

}  // namespace ff3d::av
