// All that the adapters do differently in FFmpeg 9.0. Only ffmpeg-ext/common/av.h includes this, after
// FFmpeg's headers.
#pragma once

static_assert(LIBAVUTIL_VERSION_MAJOR == 61, "this header is for FFmpeg 9.0");

namespace ff3d::av {

using FilterDefinition = FFFilter;
constexpr AVFilter& public_part(FilterDefinition& filter) { return filter.p; }
inline const FilterDefinition& definition_of(const AVFilterContext& filter) {
    return *fffilter(filter.filter);
}

// Above 0 if the filter has something to do; the higher, the more urgent.
inline unsigned readiness(AVFilterContext* filter) { return fffilterctx(filter)->ready; }

// Activates the graph's most urgent filter. A source that has no frame for now is no error.
inline int run_graph_once(AVFilterGraph* graph) {
    const int result = ff_filter_graph_run_once(graph);
    return result == FFERROR_BUFFERSRC_EMPTY ? 0 : result;
}

constexpr void set_pixel_formats(FFCodec& codec, const AVPixelFormat* formats) { codec.pix_fmts = formats; }

constexpr void mark_as_decoder(FFCodec& codec) { codec.is_decoder = 1; }

// For a link whose pixel formats have been stated. FFmpeg then converts premultiplied colours for us.
inline int accept_straight_alpha(AVFilterFormatsConfig& config) {
    constexpr std::array<int, 3> kModes{AVALPHA_MODE_UNSPECIFIED, AVALPHA_MODE_STRAIGHT, -1};
    return config.formats == nullptr || config.alpha_modes != nullptr
               ? 0
               : ff_formats_ref(ff_make_format_list(kModes.data()), &config.alpha_modes);
}

// For a filter that reads each frame's tag itself.
inline int accept_any_alpha(AVFilterFormatsConfig& config) {
    return ff_formats_ref(ff_all_alpha_modes(), &config.alpha_modes);
}
inline bool is_tagged_premultiplied(const AVFrame& frame) {
    return frame.alpha_mode == AVALPHA_MODE_PREMULTIPLIED;
}

// buffersink's options for the pixel formats, matrices and ranges that it accepts, and how to set one.
inline constexpr std::array kSinkLists{"pixel_formats", "colorspaces", "colorranges"};
inline int set_sink_list(AVFilterContext* sink, const char* name, std::span<const int> list) {
    return av_opt_set_array(sink, name, AV_OPT_SEARCH_CHILDREN, 0, list.size(),
                            name == std::string_view(kSinkLists[0]) ? AV_OPT_TYPE_PIXEL_FMT : AV_OPT_TYPE_INT,
                            list.data());
}

// A link has the side data that holds for all its frames, and programs give that to the encoder.
inline void drop_link_tag(AVFilterLink& link, AVFrameSideDataType type) {
    av_frame_side_data_remove(&link.side_data, &link.nb_side_data, type);
}

inline void tag_link(AVFilterLink& link, const AVStereo3D& tag) {
    AVFrameSideData* side_data =
        av_frame_side_data_new(&link.side_data, &link.nb_side_data, AV_FRAME_DATA_STEREO3D, sizeof(tag),
                               AV_FRAME_SIDE_DATA_FLAG_UNIQUE);
    if (side_data == nullptr) throw std::bad_alloc();
    std::memcpy(side_data->data, &tag, sizeof(tag));
}

}  // namespace ff3d::av
