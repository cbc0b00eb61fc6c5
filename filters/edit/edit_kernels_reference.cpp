#include "core/rows.h"
#include "filters/edit/edit_kernels.h"

namespace ff3d::reference {

void reverse_row(const uint16_t* from, int width, uint16_t* to) { std::reverse_copy(from, from + width, to); }

void recode_row(const uint16_t* from, const Recoding& recoding, int width, uint16_t* to) {
    for (int x = 0; x < width; ++x) {
        const int code =
            round_clamped(static_cast<float>(from[x]) * recoding.scale + recoding.offset, kMaxCode);
        to[x] = from[x] == recoding.unknown ? 0 : std::max(code, recoding.lowest);
    }
}

void mix_rows(const uint16_t* first, const uint16_t* second, float share, bool zero_is_unknown, int width,
              uint16_t* to) {
    for (int x = 0; x < width; ++x) {
        const float a = first[x], b = second[x];
        const bool unknown = zero_is_unknown && (a == 0 || b == 0);
        to[x] = round_clamped(unknown ? (share < 0.5F ? a : b) : a + (b - a) * share, kMaxCode);
    }
}

void median_of_rows(const uint16_t* first, const uint16_t* second, const uint16_t* third, int width,
                    uint16_t* to) {
    for (int x = 0; x < width; ++x) {
        std::array codes{first[x], second[x], third[x]};
        std::ranges::sort(codes);
        to[x] = codes[1];
    }
}

void cover_row(const uint16_t* from, const uint8_t* mask, int threshold, int width, uint16_t* to) {
    for (int x = 0; x < width; ++x) {
        if (mask[x] >= threshold) to[x] = from[x];
    }
}

void add_pairs(const float* from, int width, float* to) {
    for (ptrdiff_t x = 0; x < width; ++x) to[x] = from[2 * x] + from[2 * x + 1];
}

void blend_row(const float* colour, const float* alpha, const SamplePlane& plane, int y) {
    for (int x = 0; x < plane.width; ++x) {
        const float value = static_cast<float>(plane.get(x, y)) * (1 - alpha[x]) + colour[x];
        plane.set(x, y, round_clamped(value, static_cast<float>(plane.max_value())));
    }
}

}  // namespace ff3d::reference
