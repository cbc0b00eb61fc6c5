// All that the adapters do differently in FFmpeg 7.1. Only ffmpeg-ext/common/av.h includes this, after
// FFmpeg's headers.
#pragma once

static_assert(LIBAVUTIL_VERSION_MAJOR == 59 && LIBAVUTIL_VERSION_MINOR >= 39,
              "this header is for FFmpeg 7.1");

namespace ff3d::av {

using FilterDefinition = AVFilter;
constexpr AVFilter& public_part(FilterDefinition& filter) { return filter; }
inline const FilterDefinition& definition_of(const AVFilterContext& filter) { return *filter.filter; }

// Above 0 if the filter has something to do; the higher, the more urgent.
inline unsigned readiness(AVFilterContext* filter) { return filter->ready; }

// Activates the graph's most urgent filter. A source that has no frame for now is no error.
inline int run_graph_once(AVFilterGraph* graph) { return ff_filter_graph_run_once(graph); }

// Deprecated for callers, but still how an encoder lists its formats.
#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wdeprecated-declarations"
constexpr void set_pixel_formats(FFCodec& codec, const AVPixelFormat* formats) { codec.p.pix_fmts = formats; }
#pragma GCC diagnostic pop

// This series tells a decoder by the type of its callback.
constexpr void mark_as_decoder(FFCodec& /*codec*/) {}

// In this series neither links nor frames say how alpha is stored.
inline int accept_straight_alpha(AVFilterFormatsConfig& /*config*/) { return 0; }
inline int accept_any_alpha(AVFilterFormatsConfig& /*config*/) { return 0; }
inline bool is_tagged_premultiplied(const AVFrame& /*frame*/) { return false; }

// buffersink's options for the pixel formats, matrices and ranges that it accepts, and how to set one.
inline constexpr std::array kSinkLists{"pix_fmts", "color_spaces", "color_ranges"};
inline int set_sink_list(AVFilterContext* sink, const char* name, std::span<const int> list) {
    return av_opt_set_bin(sink, name, reinterpret_cast<const uint8_t*>(list.data()),
                          static_cast<int>(list.size_bytes()), AV_OPT_SEARCH_CHILDREN);
}

// In this series only frames have side data.
inline void drop_link_tag(AVFilterLink& /*link*/, AVFrameSideDataType /*type*/) {}
inline void tag_link(AVFilterLink& /*link*/, const AVStereo3D& /*tag*/) {}

}  // namespace ff3d::av
