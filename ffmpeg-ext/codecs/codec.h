// Makes an FFCodec of a C++ adapter class. The adapter has a struct Options whose first member is a Private.
// Its constructor takes the codec context and those options.
#pragma once

#include "ffmpeg-ext/common/errors.h"
#include "ffmpeg-ext/common/handles.h"
#include "ffmpeg-ext/common/options.h"
#include "ffmpeg-ext/common/pixel_formats.h"
#include "ffmpeg-ext/frames/slice_executor.h"

namespace ff3d::av {

inline constexpr int kEncoderOption = AV_OPT_FLAG_VIDEO_PARAM | AV_OPT_FLAG_ENCODING_PARAM;
inline constexpr int kDecoderOption = AV_OPT_FLAG_VIDEO_PARAM | AV_OPT_FLAG_DECODING_PARAM;

template <class Adapter>
constexpr FFCodec make_codec(const char* name, const char* description, AVCodecID id,
                             const AVClass& options) {
    FFCodec codec{};
    codec.p.name = name;
    codec.p.long_name = description;
    codec.p.type = AVMEDIA_TYPE_VIDEO;
    codec.p.id = id;
    codec.p.capabilities = AV_CODEC_CAP_DELAY | AV_CODEC_CAP_SLICE_THREADS;
    codec.p.priv_class = &options;
    codec.caps_internal = FF_CODEC_CAP_INIT_CLEANUP;
    codec.priv_data_size = sizeof(typename Adapter::Options);
    codec.init = [](AVCodecContext* context) {
        return guard(context, [&] { return create_adapter<Adapter>(context, context->priv_data), 0; });
    };
    codec.close = [](AVCodecContext* context) { return destroy_adapter<Adapter>(context->priv_data), 0; };
    return codec;
}

// The adapter has `int receive(AVPacket&)`, as FFCodec's receive_packet.
template <class Adapter>
constexpr FFCodec make_encoder(const char* name, const char* description, AVCodecID id,
                               const AVClass& options) {
    FFCodec codec = make_codec<Adapter>(name, description, id, options);
    codec.p.capabilities |= AV_CODEC_CAP_ENCODER_REORDERED_OPAQUE;
    set_pixel_formats(codec, kViewFormats);
    codec.color_ranges = AVCOL_RANGE_MPEG | AVCOL_RANGE_JPEG;
    codec.cb_type = FF_CODEC_CB_TYPE_RECEIVE_PACKET;
    codec.cb = {.receive_packet = [](AVCodecContext* context, AVPacket* packet) {
        return guard(context, [&] { return adapter_of<Adapter>(context->priv_data).receive(*packet); });
    }};
    return codec;
}

// The adapter has `int receive(AVFrame&)`, as FFCodec's receive_frame, and `void flush()`.
template <class Adapter>
constexpr FFCodec make_decoder(const char* name, const char* description, AVCodecID id,
                               const AVClass& options) {
    FFCodec codec = make_codec<Adapter>(name, description, id, options);
    mark_as_decoder(codec);
    codec.cb_type = FF_CODEC_CB_TYPE_RECEIVE_FRAME;
    codec.cb = {.receive_frame = [](AVCodecContext* context, AVFrame* frame) {
        return guard(context, [&] { return adapter_of<Adapter>(context->priv_data).receive(*frame); });
    }};
    codec.flush = [](AVCodecContext* context) {
        guard(context, [&] { return adapter_of<Adapter>(context->priv_data).flush(), 0; });
    };
    return codec;
}

// Implements receive_packet for an intra-only encoder, which turns each frame into one packet.
inline int encode_alone(AVCodecContext* context, AVPacket& packet,
                        const std::function<Bytes(AVFrame&)>& encode) {
    const Frame frame = make_frame();
    if (const int result = ff_encode_get_frame(context, frame.get()); result < 0) return result;
    set_data(packet, encode(*frame));
    packet.pts = packet.dts = frame->pts;
    packet.duration = frame->duration;
    packet.flags |= AV_PKT_FLAG_KEY;
    return ff_encode_reordered_opaque(context, &packet, frame.get());
}

// The frames and packets of the tracks' codecs carry the frame's number in `opaque`.
// NOLINTNEXTLINE(performance-no-int-to-ptr)
inline void* as_opaque(int64_t number) { return reinterpret_cast<void*>(static_cast<intptr_t>(number)); }
inline int64_t number_in(const void* opaque) { return reinterpret_cast<intptr_t>(opaque); }

}  // namespace ff3d::av
