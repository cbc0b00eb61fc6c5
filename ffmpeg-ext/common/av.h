// FFmpeg's headers, and its private fields that ff3d uses. No other file includes those headers.
#pragma once

#include <array>
#include <cstring>
#include <optional>
#include <span>
#include <string>

extern "C" {
#include "libavcodec/avcodec.h"
#include "libavcodec/codec_desc.h"
#include "libavcodec/codec_internal.h"
#include "libavcodec/decode.h"
#include "libavcodec/encode.h"
#include "libavfilter/avfilter.h"
#include "libavfilter/avfilter_internal.h"
#include "libavfilter/buffersrc.h"
#include "libavfilter/filters.h"
#include "libavfilter/formats.h"
#include "libavfilter/video.h"
#include "libavformat/avformat.h"
#include "libavformat/demux.h"
#include "libavformat/internal.h"
#include "libavformat/mux.h"
#include "libavutil/avstring.h"
#include "libavutil/cpu.h"
#include "libavutil/eval.h"
#include "libavutil/hash.h"
#include "libavutil/imgutils.h"
#include "libavutil/intreadwrite.h"
#include "libavutil/mem.h"
#include "libavutil/opt.h"
#include "libavutil/parseutils.h"
#include "libavutil/pixdesc.h"
#include "libavutil/random_seed.h"
#include "libavutil/spherical.h"
#include "libavutil/stereo3d.h"
#include "libswscale/swscale.h"
// These call a field "class".
#define class av_class  // NOLINT(clang-diagnostic-keyword-macro)
#include "libavformat/avio_internal.h"
#include "libavformat/img2.h"
#undef class
}

// The build picks this from ffmpeg-ext/series.
#include "series.h"

namespace ff3d::av {

inline AVRational& frame_rate(AVFilterLink* link) { return ff_filter_link(link)->frame_rate; }

// The number, from 0, of the frame that was last taken from the link.
inline int64_t frame_number(AVFilterLink* link) { return ff_filter_link(link)->frame_count_out - 1; }

// How many frames have been taken from the link, counting one that is being filtered.
inline int64_t frames_taken(AVFilterLink* link) {
    return ff_filter_link(link)->frame_count_in - static_cast<int64_t>(ff_inlink_queued_frames(link));
}

// The time at which the link's source has ended it, if it has. Frames may still be queued.
inline std::optional<int64_t> end_of(AVFilterLink* link) {
    const FilterLinkInternal& internal = *ff_link_internal(link);
    return internal.status_in != 0 ? std::optional(internal.status_in_pts) : std::nullopt;
}

inline void*& observer_slot(AVFilterContext* context) { return fffilterctx(context)->ff3d_observer; }

inline AVFormatContext& container_of(AVStream* stream) { return *ffstream(stream)->fmtctx; }

// The first file of image2's sequence.
inline std::string first_image2_name(const AVFormatContext& context) {
    const auto& state = *static_cast<const VideoDemuxData*>(context.priv_data);
#if HAVE_GLOB
    if (state.use_glob != 0) return state.globstate.gl_pathv[0];
#endif
    constexpr size_t kMostDigits = 1024;
    std::string name(std::strlen(context.url) + kMostDigits, '\0');
    const bool numbered =
        state.pattern_type != PT_NONE &&
        av_get_frame_filename(name.data(), static_cast<int>(name.size()), context.url, state.img_first) == 0;
    return numbered ? name.c_str() : context.url;
}

struct FilterCallbacks {
    int (*init)(AVFilterContext*);
    void (*uninit)(AVFilterContext*);
    int (*query_formats)(AVFilterContext*);
    int (*activate)(AVFilterContext*);
    int (*process_command)(AVFilterContext*, const char*, const char*, char*, int, int);
};

constexpr FilterDefinition describe_filter(const AVClass* options, int options_size, const char* description,
                                           int flags, std::span<const AVFilterPad> inputs,
                                           const AVFilterPad* output, FilterCallbacks callbacks) {
    FilterDefinition filter{};
    AVFilter& shown = public_part(filter);
    shown.name = options->class_name;
    shown.description = description;
    shown.inputs = inputs.data();
    shown.outputs = output;
    shown.priv_class = options;
    shown.flags = flags;
    filter.nb_inputs = inputs.size();
    filter.nb_outputs = 1;
    filter.formats_state = FF_FILTER_FORMATS_QUERY_FUNC;
    filter.init = callbacks.init;
    filter.uninit = callbacks.uninit;
    filter.formats.query_func = callbacks.query_formats;
    filter.priv_size = options_size;
    filter.process_command = callbacks.process_command;
    filter.activate = callbacks.activate;
    return filter;
}

}  // namespace ff3d::av
