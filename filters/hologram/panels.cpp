#include "filters/hologram/panels.h"

#include <complex>
#include <cstring>
#include <numbers>

#include "core/rows.h"
#include "filters/hologram/halving.h"
#include "filters/hologram/wave_kernels.h"

namespace ff3d::hologram {
namespace {

constexpr int kTileFloats = kStripWidth * kCellFloats;

// Copies 16 cells into every `step`th pair of rows, from pair `first` on.
void scatter_tile(const float* tile, int x, int first, int step, const RowRing<float>& rows) {
    for (int half = 0; half < 2 * kStripWidth; ++half)
        std::memcpy(rows.row(2 * (first + half / 2 * step) + half % 2) + x, tile + half * kStripWidth,
                    kStripWidth * sizeof(float));
}

// The cells half way below those of a strip's tile. The field repeats beyond its ends.
void interpolate_tile(const float* strip, int top, int height, float* tile) {
    if (top >= kHalfBandReach && top + kStripWidth + kHalfBandReach <= height)
        return half_band(rows_around(strip + top * kCellFloats, kCellFloats), nullptr, kTileFloats, tile);
    std::array<float, kTileFloats + 2 * kHalfBandReach * kCellFloats> wrapped{};
    for (int row = 0; row < kStripWidth + 2 * kHalfBandReach; ++row)
        std::copy_n(strip + (top + row - kHalfBandReach + height) % height * kCellFloats, kCellFloats,
                    &wrapped[row * kCellFloats]);
    half_band(rows_around(&wrapped[kHalfBandReach * kCellFloats], kCellFloats), nullptr, kTileFloats, tile);
}

}  // namespace

float full_scale(Encoding encoding, const SamplePlane& levels) {
    return static_cast<float>(levels.max_value() +
                              (encoding == Encoding::kPhase || encoding == Encoding::kDpac ? 1 : 0));
}

void for_field_rows(const float* field, const Grid& grid, int height, Executor& executor,
                    const std::function<void(int, float*, float*)>& body) {
    const int width = grid.window.width, rows_in_tile = kStripWidth * grid.step.height,
              margin = grid.step.width > 1 ? kStripWidth : 0;
    // A tile at a time, as that is one stretch of memory.
    executor.for_bands(ceil_div(height, rows_in_tile), [&](int begin, int end) {
        const RowRing<float> rows(width, 2 * rows_in_tile), wide(2 * width, 2);
        const Row<float> between(std::max(width, kTileFloats));
        const auto pixels_of = [&](int row) {
            if (grid.step.width == 1) return rows.row(row);
            half_band(rows_around(rows.row(row), 1), nullptr, width, between.data());
            join_rows(rows.row(row), between.data(), width, wide.row(row));
            return wide.row(row);
        };
        for (int band = begin; band < end; ++band) {
            for (int x = -margin; x < width + margin; x += kStripWidth) {
                const float* strip = field + grid.offset((x + grid.size.width) % grid.size.width, 0);
                scatter_tile(strip + band * kTileFloats, x, 0, grid.step.height, rows);
                if (grid.step.height == 1) continue;
                interpolate_tile(strip, band * kStripWidth, grid.size.height, between.data());
                scatter_tile(between.data(), x, 1, 2, rows);
            }
            for (int y = band * rows_in_tile; y < std::min((band + 1) * rows_in_tile, height); ++y)
                body(y, pixels_of(2 * y), pixels_of(2 * y + 1));
        }
    });
}

void store_panel(const float* wave, const Grid& grid, const Operation& encode, const Panel& panel,
                 Executor& executor) {
    const int width = panel.size().width;
    for_field_rows(
        wave, grid, panel.size().height, executor, [&](int y, float* real, const float* imaginary) {
            if (encode.encoding != Encoding::kComplex) {
                encode_row(encode, y, width, full_scale(encode.encoding, panel.levels),
                           static_cast<float>(panel.levels.max_value()), real, imaginary);
                return store_row(real, panel.levels, y);
            }
            const std::complex<float> tilt =
                std::polar(encode.gain, static_cast<float>(2 * std::numbers::pi * 0x1p-32 *
                                                           static_cast<int32_t>(encode.carrier * y)));
            float* row = panel.complex.row(y);
            for (int x = 0; x < width; ++x) {
                row[x] = real[x] * tilt.real() - imaginary[x] * tilt.imag();
                row[width + x] = real[x] * tilt.imag() + imaginary[x] * tilt.real();
            }
        });
}

void load_panel(const Panel& panel, Encoding encoding, const Grid& grid, float* field, Executor& executor) {
    const int width = grid.window.width;
    executor.for_bands(grid.window.height, [&](int begin, int end) {
        const Row<float> real(width), imaginary(width);
        for (int y = begin; y < end; ++y) {
            if (encoding == Encoding::kComplex) {
                // One value that is no number would spread over the whole picture.
                const auto finite = [](float value) { return std::abs(value) < 1e9F ? value : 0; };
                std::transform(panel.complex.row(y), panel.complex.row(y) + width, real.data(), finite);
                std::transform(panel.complex.row(y) + width, panel.complex.row(y) + 2 * width,
                               imaginary.data(), finite);
            } else {
                load_row(panel.levels, y, real.data());
                std::transform(
                    real.data(), real.data() + width, real.data(),
                    [step = 1 / full_scale(encoding, panel.levels)](float level) { return level * step; });
            }
            for (int x = 0; x < width; x += kStripWidth) {
                std::copy_n(&real[x], kStripWidth, field + grid.offset(x, y));
                std::copy_n(&imaginary[x], kStripWidth, field + grid.offset(x, y) + kStripWidth);
            }
        }
    });
}

}  // namespace ff3d::hologram
