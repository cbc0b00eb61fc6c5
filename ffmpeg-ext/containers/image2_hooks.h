/* Stereo photos are read and written by FFmpeg's image2, so that they have its sequences and options. The
 * patch includes this in img2dec.c and img2enc.c, whose private names the macros use. */
#pragma once

struct AVFormatContext;
struct AVPacket;

/* Looks into image2's first file. If it is a stereo photo, gives the stream its codec, size and tags. */
int ff3d_identify_photo(struct AVFormatContext* context);
/* image2's read_header and read_packet, which also read a pipe. */
int ff3d_open_photo(struct AVFormatContext* context);
int ff3d_read_photo(struct AVFormatContext* context, struct AVPacket* packet);

/* One photo is what people expect, so a name without a pattern needs no warning. */
#define FF3D_IS_PHOTO(codec) ((codec) >= AV_CODEC_ID_JPEG3D && (codec) <= AV_CODEC_ID_PHOTO3D)

#define FF3D_PHOTO_FORMATS(X)                                             \
    X(jpeg3d, AV_CODEC_ID_JPEG3D, NULL, "JPEG with depth and more views") \
    X(mpo, AV_CODEC_ID_MPO, "mpo", "Multi-Picture Object")                \
    X(jps, AV_CODEC_ID_JPS, "jps", "JPEG Stereo")

#define FF3D_PHOTO_DEMUXER(format, codec, suffix, description)                             \
    const FFInputFormat ff_##format##_demuxer = {.p.name = #format,                        \
                                                 .p.long_name = (description),             \
                                                 .p.flags = AVFMT_NOFILE,                  \
                                                 .p.priv_class = &img2_class,              \
                                                 .priv_data_size = sizeof(VideoDemuxData), \
                                                 .raw_codec_id = (codec),                  \
                                                 .read_header = ff3d_open_photo,           \
                                                 .read_packet = ff3d_read_photo,           \
                                                 .read_close = img_read_close,             \
                                                 .read_seek = img_read_seek};

#define FF3D_PHOTO_MUXER(format, codec, suffix, description)                               \
    const FFOutputFormat ff_##format##_muxer = {                                           \
        .p.name = #format,                                                                 \
        .p.long_name = (description),                                                      \
        .p.extensions = (suffix),                                                          \
        .p.video_codec = (codec),                                                          \
        .p.flags = AVFMT_NOTIMESTAMPS | AVFMT_NODIMENSIONS | AVFMT_NOFILE,                 \
        .p.priv_class = &img2mux_class,                                                    \
        .priv_data_size = sizeof(VideoMuxData),                                            \
        .flags_internal = FF_OFMT_FLAG_MAX_ONE_OF_EACH | FF_OFMT_FLAG_ONLY_DEFAULT_CODECS, \
        .write_header = write_header,                                                      \
        .write_packet = write_packet};

/* photo3d has a demuxer of its own, since image2 would take every HEIC file. */
#define FF3D_PHOTO_MUXERS                \
    FF3D_PHOTO_FORMATS(FF3D_PHOTO_MUXER) \
    FF3D_PHOTO_MUXER(photo3d, AV_CODEC_ID_PHOTO3D, "heic", "Spatial photo")
