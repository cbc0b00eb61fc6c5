// Prints the seconds that a 2D transform and its inverse take on one thread: ours, FFTW's own 2D plan, and
// our two passes around FFTW's and av_tx's 1D transforms. The arguments are the width and the height.
#include <fftw3.h>

#include <chrono>
#include <functional>
#include <iostream>
#include <string>

#include "core/plane.h"
#include "filters/hologram/fft.h"
#include "filters/hologram/field.h"

extern "C" {
#include "libavutil/tx.h"
}

namespace {

using ff3d::Size;
using ff3d::Storage;
using ff3d::hologram::kCellFloats;
using ff3d::hologram::kStripWidth;
using Complex = std::complex<float>;
// Transforms one line that starts there.
using Transform = std::function<void(Complex* line, bool inverse)>;

double best_time(const std::function<void()>& work) {
    double best = HUGE_VAL;
    for (int turn = 0; turn < 30; ++turn) {
        const auto start = std::chrono::steady_clock::now();
        work();
        best =
            std::min(best, std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count());
    }
    return best;
}

double time_ours(Size size) {
    const ff3d::hologram::Grid grid{size, size};
    const ff3d::hologram::FftPlan across(size.width), down(size.height);
    Storage<float> field, band;
    field.reserve(grid.floats());
    band.reserve(static_cast<size_t>(size.width) * kCellFloats);
    return best_time([&] {
        for (int x = 0; x < size.width; x += kStripWidth) {
            inverse_fft(down, field.data() + grid.offset(x, 0));
            forward_fft(down, field.data() + grid.offset(x, 0),
                        field.data() + grid.offset((x + kStripWidth) % size.width, 0));
        }
        for (int y = 0; y < size.height; y += kStripWidth) {
            for (int x = 0; x < size.width; x += kStripWidth)
                ff3d::hologram::transpose_tile(field.data() + grid.offset(x, y),
                                               band.data() + x * kCellFloats);
            forward_fft(across, band.data());
            inverse_fft(across, band.data());
            for (int x = 0; x < size.width; x += kStripWidth)
                ff3d::hologram::transpose_tile(band.data() + x * kCellFloats,
                                               field.data() + grid.offset(x, y));
        }
    });
}

// A library of 1D transforms gets the same two passes as ours: each line goes there and back while it is in
// the cache.
double time_by_lines(Size size, const Transform& row, const Transform& column) {
    Storage<Complex> field, lines;
    const ptrdiff_t stride = size.width + kStripWidth / 2, height = size.height + kStripWidth / 2;
    field.reserve(stride * size.height);
    lines.reserve(kStripWidth * height);
    return best_time([&] {
        for (int left = 0; left < size.width; left += kStripWidth) {
            for (int y = 0; y < size.height; ++y) {
                for (int x = 0; x < kStripWidth; ++x)
                    lines.data()[x * height + y] = field.data()[y * stride + left + x];
            }
            for (int turn = 0; turn < 2 * kStripWidth; ++turn)
                column(lines.data() + turn / 2 * height, turn % 2 != 0);
            for (int y = 0; y < size.height; ++y) {
                for (int x = 0; x < kStripWidth; ++x)
                    field.data()[y * stride + left + x] = lines.data()[x * height + y];
            }
        }
        for (int turn = 0; turn < 2 * size.height; ++turn)
            row(field.data() + turn / 2 * stride, turn % 2 != 0);
    });
}

std::pair<double, double> time_fftw(Size size) {
    Storage<fftwf_complex> field, spare;
    field.reserve(size.area());
    spare.reserve(std::max(size.width, size.height));
    const auto whole = [&](int sign) {
        return fftwf_plan_dft_2d(size.height, size.width, field.data(), field.data(), sign, FFTW_MEASURE);
    };
    const auto of_length = [&](int length) -> Transform {
        fftwf_plan there = fftwf_plan_dft_1d(length, field.data(), spare.data(), FFTW_FORWARD, FFTW_PATIENT),
                   back = fftwf_plan_dft_1d(length, spare.data(), field.data(), FFTW_BACKWARD, FFTW_PATIENT);
        return [there, back, spectrum = spare.data()](Complex* line, bool inverse) {
            auto* points = reinterpret_cast<fftwf_complex*>(line);
            fftwf_execute_dft(inverse ? back : there, inverse ? spectrum : points,
                              inverse ? points : spectrum);
        };
    };
    fftwf_plan there = whole(FFTW_FORWARD), back = whole(FFTW_BACKWARD);
    const double planned = best_time([&] { fftwf_execute(there), fftwf_execute(back); });
    return {planned, time_by_lines(size, of_length(size.width), of_length(size.height))};
}

double time_av_tx(Size size) {
    Storage<Complex> spare;
    spare.reserve(std::max(size.width, size.height));
    const auto of_length = [&](int length) -> Transform {
        std::array<AVTXContext*, 2> contexts{};
        std::array<av_tx_fn, 2> functions{};
        for (const int inverse : {0, 1})
            av_tx_init(&contexts[inverse], &functions[inverse], AV_TX_FLOAT_FFT, inverse, length, nullptr, 0);
        return [=, spectrum = spare.data()](Complex* line, bool inverse) {
            functions[inverse ? 1 : 0](contexts[inverse ? 1 : 0], inverse ? line : spectrum,
                                       inverse ? spectrum : line, sizeof(Complex));
        };
    };
    return time_by_lines(size, of_length(size.width), of_length(size.height));
}

}  // namespace

int main(int count, char** arguments) {
    if (count != 3) return 2;
    const Size size{std::stoi(arguments[1]), std::stoi(arguments[2])};
    const auto [planned, by_lines] = time_fftw(size);
    std::cout << time_ours(size) << ' ' << planned << ' ' << by_lines << ' ' << time_av_tx(size) << '\n';
}
