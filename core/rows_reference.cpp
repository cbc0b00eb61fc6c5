#include "core/rows.h"

namespace ff3d::reference {

void load_row(const SamplePlane& plane, int y, float* row) {
    for (int x = 0; x < plane.width; ++x) row[x] = static_cast<float>(plane.get(x, y));
}

void store_row(const float* row, const SamplePlane& plane, int y) {
    const auto peak = static_cast<float>(plane.max_value());
    for (int x = 0; x < plane.width; ++x) plane.set(x, y, round_clamped(row[x], peak));
}

void weigh_rows(const SamplePlane& plane, int first, std::span<const float> weights, float* row) {
    for (int x = 0; x < plane.width; ++x) {
        row[x] = 0;
        int y = first;
        for (const float weight : weights) row[x] += weight * static_cast<float>(plane.get(x, y++));
    }
}

void add_scaled_row(const float* row, float weight, int width, float* sum) {
    for (int x = 0; x < width; ++x) sum[x] += weight * row[x];
}

void convolve_row(const float* row, const int32_t* first, const float* weights, int taps, int width,
                  float* out) {
    for (int x = 0; x < width; ++x) {
        out[x] = 0;
        for (int k = 0; k < taps; ++k) out[x] += weights[x * taps + k] * row[first[x] + k];
    }
}

}  // namespace ff3d::reference
