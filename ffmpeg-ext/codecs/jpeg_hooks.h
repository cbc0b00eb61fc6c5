/* What the patch makes the stock JPEG decoder call, so that a photo's metadata reaches mvdmerge. */
#pragma once

#ifdef __cplusplus
extern "C" {
#endif

struct AVFrame;

/* Until this has been called, the decoder's frames are exactly stock FFmpeg's. */
void avpriv_ff3d_keep_jpeg_metadata(void);

int ff3d_jpeg_decoded(struct AVFrame* frame, const unsigned char* jpeg, int size);

#ifdef __cplusplus
}
#endif
