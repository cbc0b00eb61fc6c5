// Smart pointers for FFmpeg's objects. A failed allocation throws std::bad_alloc.
#pragma once

#include <memory>
#include <new>

#include "core/geometry.h"
#include "ffmpeg-ext/common/av.h"
#include "formats/bytes.h"

namespace ff3d::av {

template <auto kFree>
struct FreeWith {
    template <class T>
    void operator()(T* object) const {
        if constexpr (std::is_invocable_v<decltype(kFree), T**>) {
            kFree(&object);
        } else {
            kFree(object);
        }
    }
};

using Frame = std::unique_ptr<AVFrame, FreeWith<av_frame_free>>;
using Packet = std::unique_ptr<AVPacket, FreeWith<av_packet_free>>;
using Buffer = std::unique_ptr<AVBufferRef, FreeWith<av_buffer_unref>>;
using CodecContext = std::unique_ptr<AVCodecContext, FreeWith<avcodec_free_context>>;

template <class T>
T* allocated(T* object) {
    if (object == nullptr) throw std::bad_alloc();
    return object;
}

inline Frame make_frame() { return Frame(allocated(av_frame_alloc())); }
// A frame with buffers of its own.
Frame allocate_frame(AVPixelFormat format, Size size);
inline Packet make_packet() { return Packet(allocated(av_packet_alloc())); }

inline ByteSpan bytes_of(const AVPacket& packet) { return {packet.data, static_cast<size_t>(packet.size)}; }

// Gives `packet` a copy of `bytes`, and keeps its other fields.
void set_data(AVPacket& packet, ByteSpan bytes);
// Replaces a codec's or a stream's extradata.
void set_extradata(uint8_t*& data, int& size, ByteSpan bytes);

}  // namespace ff3d::av
