/*
 * Opens an .mvd file or a stereo photo with the libav API, and prints each frame's views and depth.
 *
 *     cc read_mvd.c -o read_mvd $(PKG_CONFIG_PATH=/opt/ff3d/lib/pkgconfig pkg-config --cflags --libs
 * libavformat)
 */
#include <ff3d/mvd.h>
#include <libavcodec/avcodec.h>
#include <libavformat/avformat.h>
#include <stdio.h>

/* Of the middle pixel: the first plane's sample, and the disparity. */
static void print_view(const AVFrame* frame, const FF3DMvdHeader* mvd, uint32_t index) {
    const FF3DMvdView* view = ff3d_mvd_view(mvd, index);
    const int x = mvd->width / 2, y = mvd->height / 2;
    /* The base view is the frame itself. */
    const void* row = index == mvd->base_view ? frame->data[0] + (ptrdiff_t)frame->linesize[0] * y
                                              : ff3d_mvd_row(mvd, &view->texture[0], y);
    printf("pts %lld view %u at %g: sample %d", (long long)frame->pts, index, view->position,
           mvd->bits > 8 ? ((const uint16_t*)row)[x] : ((const uint8_t*)row)[x]);

    const uint16_t* codes = ff3d_mvd_row(mvd, &view->depth, view->depth.height / 2);
    if (codes && codes[view->depth.width / 2] != view->unknown_code)
        printf(", disparity %.2f", ff3d_mvd_disparity(mvd, codes[view->depth.width / 2]));
    putchar('\n');
}

/* A null packet drains the decoder. */
static int decode(AVCodecContext* decoder, const AVPacket* packet, AVFrame* frame) {
    int status = avcodec_send_packet(decoder, packet);
    while (status >= 0 && (status = avcodec_receive_frame(decoder, frame)) >= 0) {
        const AVFrameSideData* side = av_frame_get_side_data(frame, AV_FRAME_DATA_MVD);
        const FF3DMvdHeader* mvd = side ? ff3d_mvd_header(side->data, side->size) : NULL;
        for (uint32_t index = 0; mvd && index < mvd->view_count; ++index) print_view(frame, mvd, index);
    }
    return status == AVERROR(EAGAIN) || status == AVERROR_EOF ? 0 : status;
}

static int read_file(AVFormatContext* file, AVCodecContext* decoder, AVPacket* packet, AVFrame* frame) {
    const AVCodec* codec = NULL;
    const int stream = av_find_best_stream(file, AVMEDIA_TYPE_VIDEO, -1, -1, &codec, 0);
    int status =
        stream < 0 ? stream : avcodec_parameters_to_context(decoder, file->streams[stream]->codecpar);
    if (status >= 0) status = avcodec_open2(decoder, codec, NULL);
    while (status >= 0 && (status = av_read_frame(file, packet)) >= 0) {
        if (packet->stream_index == stream) status = decode(decoder, packet, frame);
        av_packet_unref(packet);
    }
    return status == AVERROR_EOF ? decode(decoder, NULL, frame) : status;
}

int main(int argc, char** argv) {
    AVFormatContext* file = NULL;
    AVCodecContext* decoder = avcodec_alloc_context3(NULL);
    AVPacket* packet = av_packet_alloc();
    AVFrame* frame = av_frame_alloc();
    int status = argc != 2                       ? AVERROR(EINVAL)
                 : !decoder || !packet || !frame ? AVERROR(ENOMEM)
                                                 : avformat_open_input(&file, argv[1], NULL, NULL);
    if (status >= 0) status = avformat_find_stream_info(file, NULL);
    if (status >= 0) status = read_file(file, decoder, packet, frame);
    if (status < 0) fprintf(stderr, "read_mvd FILE: %s\n", av_err2str(status));
    av_frame_free(&frame);
    av_packet_free(&packet);
    avcodec_free_context(&decoder);
    avformat_close_input(&file);
    return status < 0;
}
