#include "ffmpeg-ext/common/jpeg_metadata.h"

#include <algorithm>

#include "ffmpeg-ext/common/errors.h"
#include "ffmpeg-ext/common/handles.h"
#include "formats/photo/source.h"

namespace ff3d::av {
namespace {

constexpr std::string_view kUuid = "ff3d-jpeg-header";

}  // namespace

void attach_jpeg_metadata(AVFrame& frame, ByteSpan jpeg) {
    const Bytes headers = photo::headers_of(jpeg);
    if (headers.empty()) return;
    uint8_t* data = allocated(av_frame_new_side_data(&frame, AV_FRAME_DATA_SEI_UNREGISTERED,
                                                     kUuid.size() + headers.size()))
                        ->data;
    std::ranges::copy(headers, std::copy(kUuid.begin(), kUuid.end(), data));
}

ByteSpan jpeg_metadata_of(const AVFrame& frame) {
    const AVFrameSideData* entry = av_frame_get_side_data(&frame, AV_FRAME_DATA_SEI_UNREGISTERED);
    const ByteSpan data = entry != nullptr ? ByteSpan(entry->data, entry->size) : ByteSpan{};
    return text_of(data).starts_with(kUuid) ? data.subspan(kUuid.size()) : ByteSpan{};
}

// A frame from a JPEG has no other user data.
void drop_jpeg_metadata(AVFrame& frame) {
    if (!jpeg_metadata_of(frame).empty()) av_frame_remove_side_data(&frame, AV_FRAME_DATA_SEI_UNREGISTERED);
}

}  // namespace ff3d::av
