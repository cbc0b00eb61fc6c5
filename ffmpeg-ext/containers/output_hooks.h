/* What the patch makes the ffmpeg program and libavformat call. */
#pragma once

#ifdef __cplusplus
extern "C" {
#endif

struct AVCodecContext;
struct AVFormatContext;
struct AVFrame;
struct AVStream;

/* The stream's encoder has been opened for this first frame, and the file's header is yet to be written. */
int avpriv_ff3d_stream_begins(struct AVStream* stream, struct AVCodecContext* encoder,
                              const struct AVFrame* frame);

/* Before any muxer is initialised. Fails if it has been given an mvd stream that it cannot hold. */
int ff3d_check_muxer(struct AVFormatContext* context);

#ifdef __cplusplus
}
#endif
