/*
 * The payload of AV_FRAME_DATA_MVD: all of a 3D scene but its base view, which is the AVFrame itself.
 *
 * The payload is flat, so that memcpy moves it: an FF3DMvdHeader, then a table of FF3DMvdView, then
 * samples. Offsets count bytes from the start of the header. Numbers are in the machine's byte order.
 * Later releases may append fields to either structure, so find the views with ff3d_mvd_view().
 *
 * Views lie on a horizontal row, numbered from the left. A point with disparity d at column x of the
 * view at position p shows at column x - d * (q - p) of the view at position q.
 *
 * A 2D picture among 3D frames, such as a title that concat has joined to them, has side data of this type
 * with another magic number. ff3d_mvd_header() returns NULL for it: show the frame to both eyes.
 *
 * This header stands alone: it needs no library.
 */
#ifndef FF3D_MVD_H
#define FF3D_MVD_H

#include <stddef.h>
#include <stdint.h>

#define FF3D_MVD_MAGIC 0x44564D33u
/**
 * Rises only when a reader of the previous version would misread the payload. A payload has the lowest
 * version that describes it: 1 for a row, 2 with FF3D_MVD_FLAG_RIG.
 */
#define FF3D_MVD_VERSION 2u

#define FF3D_MVD_MAX_VIEWS 256
#define FF3D_MVD_MAX_CAMERAS 1024
#define FF3D_MVD_NAME_BYTES 64
#define FF3D_MVD_MAX_SIDE 16384
#define FF3D_MVD_THUMBNAIL_SIDE 64

/* Colour models, with their planes in order. Alpha, if any, is one more plane. */
#define FF3D_MVD_MODEL_GRAY 0u /**< Y */
#define FF3D_MVD_MODEL_YUV 1u  /**< Y, Cb, Cr */
#define FF3D_MVD_MODEL_RGB 2u  /**< G, B, R */

/** Views or depth maps were lost to damage; the payload lists what is left. */
#define FF3D_MVD_FLAG_INCOMPLETE 1u
/** The views lie on no row. Only their cameras say where a point shows in another view. */
#define FF3D_MVD_FLAG_RIG 2u

typedef struct FF3DMvdPlane {
    uint64_t offset; /**< of the top left sample; 0 if there is no such plane */
    uint32_t stride; /**< bytes from row to row */
    uint16_t width;
    uint16_t height;
} FF3DMvdPlane;

typedef struct FF3DMvdView {
    double position;
    /** uint8_t samples up to 8 bits, else uint16_t. The base view has none here. */
    FF3DMvdPlane texture[4];
    /** uint16_t codes; see ff3d_mvd_disparity(). Covers the whole view, but may have fewer samples. */
    FF3DMvdPlane depth;
    /** The code that means "unknown" in this map, or -1 if all of it is known. */
    int32_t unknown_code;
    uint32_t reserved;
} FF3DMvdView;

/** Its x runs right, y down and z forward. The centre of a view's first pixel is (0.5, 0.5). */
typedef struct FF3DMvdCamera {
    char name[FF3D_MVD_NAME_BYTES];
    double position;    /**< of the view that it took; NaN if that is not stored */
    double lens[5];     /**< fx, fy, skew, cx, cy */
    double rotation[9]; /**< from the world's axes to the camera's, row by row */
    double centre[3];
} FF3DMvdCamera;

typedef struct FF3DMvdHeader {
    uint32_t magic;
    uint32_t version;
    uint64_t size;        /**< of the whole payload */
    uint32_t view_offset; /**< of the first FF3DMvdView */
    uint32_t view_size;   /**< bytes from one FF3DMvdView to the next */
    uint32_t view_count;
    uint32_t base_view;
    uint32_t flags;

    /*
     * The size and format of every view. Where the AVFrame differs, a stock filter has changed the
     * base view since the payload was written; the payload is still consistent in itself.
     */
    uint16_t width;
    uint16_t height;
    uint8_t model;
    uint8_t bits;
    uint8_t chroma_shift_x; /**< log2 of the subsampling */
    uint8_t chroma_shift_y;
    uint8_t has_alpha;
    uint8_t full_range;
    uint8_t matrix; /**< as in ITU-T H.273 and enum AVColorSpace */
    uint8_t reserved;

    /** Disparity at the codes 0 and 65535, in pixels of the view per unit of position; larger is nearer. */
    double disparity_min;
    double disparity_max;
    /** Distance = focal * baseline / disparity. Both are 0 where only relative depth is known. */
    double focal;
    double baseline;

    /** Three planes of FF3D_MVD_THUMBNAIL_SIDE squared uint16_t: the base view's block means. */
    uint64_t thumbnail_offset;

    /** The JPEG file that a photo's left view was read from, with its Exif; the size is 0 if there is none.
     */
    uint64_t source_jpeg_offset;
    uint64_t source_jpeg_size;

    /** The cameras of the calibration, if any; see ff3d_mvd_camera(). */
    uint64_t camera_offset;
    uint32_t camera_size;
    uint32_t camera_count;
    /** With cameras, distance along a view's optical axis = depth_scale / (disparity + depth_offset). */
    double depth_scale;
    double depth_offset;

    /*
     * By these ff3d notices a filter that changed the base view alone: a checksum of the base view as it
     * was, and one of what FFmpeg's scalers have made of it since. Other writers leave both 0. They are
     * absent where view_offset leaves no room for them.
     */
    uint64_t base_checksum;
    uint64_t converted_checksum;

    /*
     * What a headset needs to show the scene at its true size. These too are absent where view_offset leaves
     * no room for them.
     */
    double capture_focal;    /**< in pixels; 0 if unknown */
    double capture_baseline; /**< in millimetres per unit of position; 0 if unknown */
    double capture_screen;   /**< the disparity to bring to the screen plane; NaN if unknown */
} FF3DMvdHeader;

/** Returns the header of the side data, or NULL if it is not a payload that this header describes. */
static inline const FF3DMvdHeader* ff3d_mvd_header(const void* data, size_t size) {
    const FF3DMvdHeader* header = (const FF3DMvdHeader*)data;
    if (!data || size < sizeof(*header) || header->magic != FF3D_MVD_MAGIC || header->version < 1 ||
        header->version > FF3D_MVD_VERSION || header->size > size ||
        header->view_size < sizeof(FF3DMvdView) || header->view_count > FF3D_MVD_MAX_VIEWS ||
        header->base_view >= header->view_count ||
        header->view_offset + (uint64_t)header->view_size * header->view_count > header->size)
        return NULL;
    return header;
}

/** Returns the view with that number, which must be below view_count. */
static inline const FF3DMvdView* ff3d_mvd_view(const FF3DMvdHeader* header, uint32_t index) {
    const uint8_t* table = (const uint8_t*)header + header->view_offset;
    return (const FF3DMvdView*)(table + (size_t)header->view_size * index);
}

/** Returns the camera with that number, which must be below camera_count. */
static inline const FF3DMvdCamera* ff3d_mvd_camera(const FF3DMvdHeader* header, uint32_t index) {
    const uint8_t* table = (const uint8_t*)header + header->camera_offset;
    return (const FF3DMvdCamera*)(table + (size_t)header->camera_size * index);
}

/** Returns a row of a plane, or NULL if the plane is absent. */
static inline const void* ff3d_mvd_row(const FF3DMvdHeader* header, const FF3DMvdPlane* plane, uint32_t y) {
    return plane->offset ? (const uint8_t*)header + plane->offset + (size_t)plane->stride * y : NULL;
}

/** Returns the disparity that a code other than the view's unknown_code stands for. */
static inline double ff3d_mvd_disparity(const FF3DMvdHeader* header, uint16_t code) {
    return header->disparity_min + (header->disparity_max - header->disparity_min) * code / 65535.0;
}

#endif /* FF3D_MVD_H */
