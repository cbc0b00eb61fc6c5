#include "ffmpeg-ext/common/handles.h"

#include <algorithm>

#include "core/limits.h"
#include "ffmpeg-ext/common/errors.h"

namespace ff3d::av {

Frame allocate_frame(AVPixelFormat format, Size size) {
    Frame frame = make_frame();
    frame->format = format;
    frame->width = size.width;
    frame->height = size.height;
    check(av_frame_get_buffer(frame.get(), 0), "allocate a frame");
    return frame;
}

void set_data(AVPacket& packet, ByteSpan bytes) {
    check_frame_bytes(static_cast<int64_t>(bytes.size()) + AV_INPUT_BUFFER_PADDING_SIZE);
    AVBufferRef* buffer = allocated(av_buffer_alloc(bytes.size() + AV_INPUT_BUFFER_PADDING_SIZE));
    std::fill_n(std::copy(bytes.begin(), bytes.end(), buffer->data), AV_INPUT_BUFFER_PADDING_SIZE, 0);
    av_buffer_unref(&packet.buf);
    packet.buf = buffer;
    packet.data = buffer->data;
    packet.size = static_cast<int>(bytes.size());
}

void set_extradata(uint8_t*& data, int& size, ByteSpan bytes) {
    av_freep(&data);
    size = 0;
    if (bytes.empty()) return;
    data = allocated(static_cast<uint8_t*>(av_mallocz(bytes.size() + AV_INPUT_BUFFER_PADDING_SIZE)));
    std::copy(bytes.begin(), bytes.end(), data);
    size = static_cast<int>(bytes.size());
}

}  // namespace ff3d::av
