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

constexpr void set_pixel_formats(FFCodec& codec, const AVPixelFormat* formats) { codec.pix_fmts = formats; }

constexpr void mark_as_decoder(FFCodec& codec) { codec.is_decoder = 1; }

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
