#include "ffmpeg-ext/common/side_data.h"

#include "core/payload.h"
#include "ffmpeg-ext/common/camera_side_data.h"
#include "ffmpeg-ext/common/errors.h"
#include "ffmpeg-ext/common/handles.h"

namespace ff3d::av {
namespace {

constexpr const char* kNote = "lavfi.ff3d";
constexpr const char* kMixedNote = "lavfi.ff3d.mixed";

}  // namespace

std::span<uint8_t> mvd_side_data(const AVFrame& frame) {
    const AVFrameSideData* side_data = av_frame_get_side_data(&frame, AV_FRAME_DATA_MVD);
    return side_data != nullptr ? std::span(side_data->data, side_data->size) : std::span<uint8_t>();
}

void drop_3d_side_data(AVFrame& frame) {
    for (const AVFrameSideDataType type :
         {AV_FRAME_DATA_MVD, AV_FRAME_DATA_STEREO3D, AV_FRAME_DATA_VIEW_ID}) {
        av_frame_remove_side_data(&frame, type);
    }
    check(av_dict_set(&frame.metadata, "stereo_mode", nullptr, 0));
    check(av_dict_set(&frame.metadata, kNote, "1", 0));
}

bool has_passed_ff3d(const AVFrame& frame) {
    return av_dict_get(frame.metadata, kNote, nullptr, 0) != nullptr;
}

void mark_squeezed(AVFrame& frame) { check(av_dict_set(&frame.metadata, kNote, "half", 0)); }

bool is_squeezed(const AVFrame& frame) {
    const AVDictionaryEntry* note = av_dict_get(frame.metadata, kNote, nullptr, 0);
    return note != nullptr && std::string_view(note->value) == "half";
}

void mark_mixed(AVFrame& frame, const char* filter) {
    check(av_dict_set(&frame.metadata, kMixedNote, filter, 0));
}

std::string take_mixed_mark(AVFrame& frame) {
    const AVDictionaryEntry* note = av_dict_get(frame.metadata, kMixedNote, nullptr, 0);
    if (note == nullptr) return {};
    std::string filter = note->value;
    check(av_dict_set(&frame.metadata, kMixedNote, nullptr, 0));
    return filter;
}

const AVStereo3D* stereo_tag(const AVFrame& frame) {
    const AVFrameSideData* side_data = av_frame_get_side_data(&frame, AV_FRAME_DATA_STEREO3D);
    return side_data != nullptr ? reinterpret_cast<const AVStereo3D*>(side_data->data) : nullptr;
}

void drop_spherical_tag(AVFrame& frame) { av_frame_remove_side_data(&frame, AV_FRAME_DATA_SPHERICAL); }

bool wraps(int option, const AVFrame& frame) {
    const AVSphericalMapping* tag = spherical_tag(frame);
    if (option >= 0 || tag == nullptr) return option > 0;
    const std::optional<spatial::SphereCrop> sphere = sphere_of(*tag);
    return sphere && spatial::degrees_across(*sphere) == 360;
}

void mark_flat(AVFrame& frame, const SceneInfo& neighbour) {
    const std::vector<uint8_t> mark = write_flat_mark(neighbour);
    drop_3d_side_data(frame);
    std::ranges::copy(mark, allocated(av_frame_new_side_data(&frame, AV_FRAME_DATA_MVD, mark.size()))->data);
}

}  // namespace ff3d::av
