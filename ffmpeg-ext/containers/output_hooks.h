/* What the patch makes the ffmpeg program call. */
#pragma once

#ifdef __cplusplus
extern "C" {
#endif

struct AVCodecContext;
struct AVFrame;
struct AVStream;

/* The stream's encoder has been opened for this first frame, and the file's header is yet to be written. */
int avpriv_ff3d_stream_begins(struct AVStream* stream, struct AVCodecContext* encoder,
                              const struct AVFrame* frame);

#ifdef __cplusplus
}
#endif
