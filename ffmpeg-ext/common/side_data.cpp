#include "ffmpeg-ext/common/side_data.h"

#include "core/payload.h"
#include "ffmpeg-ext/common/handles.h"

namespace ff3d::av {

std::span<uint8_t> mvd_side_data(const AVFrame& frame) {
    const AVFrameSideData* side_data = av_frame_get_side_data(&frame, AV_FRAME_DATA_MVD);
    return side_data != nullptr ? std::span(side_data->data, side_data->size) : std::span<uint8_t>();
}

void drop_3d_side_data(AVFrame& frame) {
    for (const AVFrameSideDataType type :
         {AV_FRAME_DATA_MVD, AV_FRAME_DATA_STEREO3D, AV_FRAME_DATA_VIEW_ID}) {
        av_frame_remove_side_data(&frame, type);
    }
}

void mark_flat(AVFrame& frame, const SceneInfo& neighbour) {
    const std::vector<uint8_t> mark = write_flat_mark(neighbour);
    drop_3d_side_data(frame);
    std::ranges::copy(mark, allocated(av_frame_new_side_data(&frame, AV_FRAME_DATA_MVD, mark.size()))->data);
}

}  // namespace ff3d::av
