#include <numbers>

#include "filters/hologram/fft.h"
#include "filters/hologram/field.h"

namespace ff3d::hologram {
namespace {

// Empty if the length has a larger prime factor.
std::vector<int> radices_of(int length) {
    std::vector<int> radices;
    for (const int radix : {5, 3, 4, 2}) {
        for (; length % radix == 0; length /= radix) radices.push_back(radix);
    }
    return length == 1 ? radices : std::vector<int>{};
}

}  // namespace

int fft_length(int least) {
    int length = round_up(least, kStripWidth);
    while (radices_of(length).empty()) length += kStripWidth;
    return length;
}

FftPlan::FftPlan(int points, int step) : length(points), radices(radices_of(points)) {
    for (int place = 0; place < length; ++place) {
        twiddles.emplace_back(std::polar(1.0, -2 * std::numbers::pi * place / length));
        int frequency = 0, block = length;
        for (const int radix : radices) {
            frequency += place % block / (block / radix) * (length / block);
            block /= radix;
        }
        frequencies.push_back(
            static_cast<float>((1.0 * frequency / length - (2 * frequency >= length ? 1 : 0)) / step));
    }
}

}  // namespace ff3d::hologram
