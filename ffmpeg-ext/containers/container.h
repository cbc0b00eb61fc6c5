// Makes a muxer or a demuxer of a C++ adapter class. The adapter has a struct Options whose first member is a
// Private. Its constructor takes the format context and those options.
#pragma once

#include "ffmpeg-ext/common/errors.h"
#include "ffmpeg-ext/common/handles.h"
#include "ffmpeg-ext/common/options.h"

namespace ff3d::av {

inline std::span<AVStream*> streams_of(const AVFormatContext& context) {
    return {context.streams, context.nb_streams};
}

inline const char* tag_of(const AVDictionary* metadata, const char* key) {
    const AVDictionaryEntry* entry = av_dict_get(metadata, key, nullptr, 0);
    return entry != nullptr ? entry->value : nullptr;
}

inline bool is_video_track(const AVStream& stream) {
    return stream.codecpar->codec_type == AVMEDIA_TYPE_VIDEO &&
           (stream.disposition & AV_DISPOSITION_ATTACHED_PIC) == 0;
}

// The adapter's constructor reads the header. It has `int read(AVPacket&)`, as read_packet.
template <class Adapter>
constexpr FFInputFormat make_demuxer(const char* name, const char* description, const char* extensions,
                                     int (*probe)(const AVProbeData*)) {
    FFInputFormat format{};
    format.p.name = name;
    format.p.long_name = description;
    format.p.extensions = extensions;
    format.priv_data_size = sizeof(typename Adapter::Options);
    format.flags_internal = FF_INFMT_FLAG_INIT_CLEANUP;
    format.read_probe = probe;
    format.read_header = [](AVFormatContext* context) {
        return guard(context, [&] { return create_adapter<Adapter>(context, context->priv_data), 0; });
    };
    format.read_packet = [](AVFormatContext* context, AVPacket* packet) {
        return guard(context, [&] { return adapter_of<Adapter>(context->priv_data).read(*packet); });
    };
    format.read_close = [](AVFormatContext* context) {
        return destroy_adapter<Adapter>(context->priv_data), 0;
    };
    return format;
}

// The adapter's constructor checks the streams. It has `void write(AVPacket&)` and `void finish()`.
template <class Adapter>
constexpr FFOutputFormat make_muxer(const char* name, const char* description, const char* extensions,
                                    AVCodecID video_codec) {
    FFOutputFormat format{};
    format.p.name = name;
    format.p.long_name = description;
    format.p.extensions = extensions;
    format.p.video_codec = video_codec;
    format.priv_data_size = sizeof(typename Adapter::Options);
    format.init = [](AVFormatContext* context) {
        return guard(context, [&] { return create_adapter<Adapter>(context, context->priv_data), 0; });
    };
    format.write_packet = [](AVFormatContext* context, AVPacket* packet) {
        return guard(context, [&] { return adapter_of<Adapter>(context->priv_data).write(*packet), 0; });
    };
    format.write_trailer = [](AVFormatContext* context) {
        return guard(context, [&] { return adapter_of<Adapter>(context->priv_data).finish(), 0; });
    };
    format.deinit = [](AVFormatContext* context) {
        if (context->priv_data != nullptr) destroy_adapter<Adapter>(context->priv_data);
    };
    return format;
}

}  // namespace ff3d::av
