/* What the patch makes the ffmpeg program and libavformat call. */
#pragma once

#ifdef __cplusplus
extern "C" {
#endif

struct AVCodecContext;
struct AVCodecParameters;
struct AVFormatContext;
struct AVFrame;
struct AVStream;

/* Before the encoder is opened, where FFmpeg has given it the side data of the filters' link. ff3d's stages
 * learn theirs only from the first frame. */
int avpriv_ff3d_take_tags_from_frame(struct AVCodecContext* encoder, const struct AVFrame* frame);

/* Before an audio encoder is opened, if the user has not chosen its bit depth. `source` is the input stream,
 * or null. */
void avpriv_ff3d_choose_audio_bits(struct AVStream* stream, const struct AVStream* source,
                                   struct AVCodecContext* encoder);

/* The stream's encoder has been opened for this first frame, and the file's header is yet to be written.
 * `parameters` will become the stream's. `source` is the input stream whose tags it was given, or null. */
int avpriv_ff3d_stream_begins(struct AVStream* stream, struct AVCodecParameters* parameters,
                              const struct AVStream* source, struct AVCodecContext* encoder,
                              const struct AVFrame* frame);

/* Passes -map_metadata (if `is_map`) or -metadata on to a photo's encoder, which writes the whole file.
 * `encoder` is null for a stream that is copied. */
int avpriv_ff3d_metadata_option(const struct AVCodecParameters* parameters, struct AVCodecContext* encoder,
                                int is_map, const char* specifier, const char* value);

/* Before any muxer is initialised. Fails if it has been given an mvd stream that it cannot hold, and sees to
 * it that spatial video stays whole. */
int ff3d_check_muxer(struct AVFormatContext* context);

#ifdef __cplusplus
}
#endif
