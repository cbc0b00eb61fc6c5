#include "ffmpeg-ext/common/handles.h"

#include <algorithm>

#include "core/limits.h"

namespace ff3d::av {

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
