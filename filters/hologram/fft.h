// Fourier transforms of 16 sequences at once, in place. The forward transform leaves the frequencies shuffled
// and the inverse takes them so, which is all that a convolution needs. With a sequence in each lane there is
// no shuffling within vectors either. `scripts/bench holograms.transforms` races it against FFTW and av_tx.
#pragma once

#include <complex>
#include <vector>

namespace ff3d::hologram {

// The shortest length of at least `least` that is a multiple of 16 with no prime factor above 5.
int fft_length(int least);

struct FftPlan {
    // The samples are `step` pixels apart.
    explicit FftPlan(int points = 16, int step = 1);

    int length;
    std::vector<int> radices;                   // of the forward transform's passes
    std::vector<std::complex<float>> twiddles;  // exp(-2 pi i k / length)
    std::vector<float> frequencies;             // at each place, in cycles per pixel
};

// `cells` must be aligned. The inverse is not divided by the length. If `upcoming` is given, the next
// transform's cells are prefetched from there.
void forward_fft(const FftPlan& plan, float* cells, const float* upcoming = nullptr);
void inverse_fft(const FftPlan& plan, float* cells, const float* upcoming = nullptr);

// Swaps rows and lanes of 16 cells.
void transpose_tile(const float* from, float* to);

namespace reference {
void forward_fft(const FftPlan& plan, float* cells);
void transpose_tile(const float* from, float* to);
}  // namespace reference

}  // namespace ff3d::hologram
