/* Compiled as C, as a libav program would use the header. */
#include "ff3d/mvd.h"

/* Returns -1000 if the payload cannot be read. */
double read_disparity_in_c(const void* data, size_t size, uint32_t view, uint32_t x, uint32_t y) {
    const FF3DMvdHeader* header = ff3d_mvd_header(data, size);
    if (!header) return -1000;
    const uint16_t* codes = ff3d_mvd_row(header, &ff3d_mvd_view(header, view)->depth, y);
    return codes ? ff3d_mvd_disparity(header, codes[x]) : -1000;
}
