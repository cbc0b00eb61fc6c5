/* What the patch makes the readers and writers of MOV, MP4 and Matroska call. */
#pragma once

#ifdef __cplusplus
extern "C" {
#endif

struct AVFormatContext;
struct AVIOContext;
struct AVProbeData;
struct AVStream;

/* Whether this is a HEIC file with depth or a second eye, or too little of one to tell. */
int ff3d_may_be_3d_heic(const struct AVProbeData* data);

/* Writes the boxes that describe spatial video, or stereo on a sphere. Returns 0 for any other stream, which
 * keeps FFmpeg's own boxes. */
int ff3d_write_stereo_boxes(struct AVStream* stream, struct AVIOContext* output);

/* Writes an hvcC record whole if it has a second layer, whose parameter sets Matroska's muxer would drop.
 * Returns 0 for any other. */
int ff3d_write_layered_hvcc(struct AVIOContext* output, const unsigned char* extradata, int size);

/* Turns the Matroska tags that hold the cameras' baseline, field of view and adjustment back into side data.
 */
int ff3d_read_camera_tags(struct AVFormatContext* context);

#ifdef __cplusplus
}
#endif
