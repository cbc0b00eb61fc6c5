// Kernels for rows of depth codes and of overlays. They touch nothing past a row's end.
#pragma once

#include <cstdint>

#include "core/picture.h"

namespace ff3d {

// The linear map of depth codes from one disparity range to another.
struct Recoding {
    float scale = 1;
    float offset = 0;
    int unknown = -1;  // this code becomes 0
    int lowest = 0;    // of all other results
};

void reverse_row(const uint16_t* from, int width, uint16_t* to);
void recode_row(const uint16_t* from, const Recoding& recoding, int width, uint16_t* to);
// Mixes two rows, with the weight `share` for the second. Where `zero_is_unknown` and either is 0, the one
// with the larger weight is taken.
void mix_rows(const uint16_t* first, const uint16_t* second, float share, bool zero_is_unknown, int width,
              uint16_t* to);
void median_of_rows(const uint16_t* first, const uint16_t* second, const uint16_t* third, int width,
                    uint16_t* to);
// Copies where the mask is at least `threshold`.
void cover_row(const uint16_t* from, const uint8_t* mask, int threshold, int width, uint16_t* to);
// Adds neighbours in pairs; `width` is that of the result.
void add_pairs(const float* from, int width, float* to);
// sample = sample * (1 - alpha) + colour
void blend_row(const float* colour, const float* alpha, const SamplePlane& plane, int y);

namespace reference {
void reverse_row(const uint16_t* from, int width, uint16_t* to);
void recode_row(const uint16_t* from, const Recoding& recoding, int width, uint16_t* to);
void mix_rows(const uint16_t* first, const uint16_t* second, float share, bool zero_is_unknown, int width,
              uint16_t* to);
void median_of_rows(const uint16_t* first, const uint16_t* second, const uint16_t* third, int width,
                    uint16_t* to);
void cover_row(const uint16_t* from, const uint8_t* mask, int threshold, int width, uint16_t* to);
void add_pairs(const float* from, int width, float* to);
void blend_row(const float* colour, const float* alpha, const SamplePlane& plane, int y);
}  // namespace reference

}  // namespace ff3d
