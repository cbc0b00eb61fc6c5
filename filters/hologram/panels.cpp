#include "filters/hologram/panels.h"

#include <cstring>

#include "core/rows.h"

namespace ff3d::hologram {
namespace {

float full_scale(Encoding encoding, const SamplePlane& levels) {
    return static_cast<float>(levels.max_value() +
                              (encoding == Encoding::kPhase || encoding == Encoding::kDpac ? 1 : 0));
}

}  // namespace

void for_field_rows(const float* field, const Grid& grid, Executor& executor,
                    const std::function<void(int, float*, float*)>& body) {
    // A tile at a time, as that is one stretch of memory.
    executor.for_bands(ceil_div(grid.window.height, kStripWidth), [&](int begin, int end) {
        const RowRing<float> rows(grid.window.width, 2 * kStripWidth);
        for (int top = begin * kStripWidth; top < end * kStripWidth; top += kStripWidth) {
            for (int x = 0; x < grid.window.width; x += kStripWidth) {
                for (int half = 0; half < 2 * kStripWidth; ++half)
                    std::memcpy(rows.row(half) + x, field + grid.offset(x, top) + half * kStripWidth,
                                kStripWidth * sizeof(float));
            }
            for (int y = top; y < std::min(top + kStripWidth, grid.window.height); ++y)
                body(y, rows.row(2 * y), rows.row(2 * y + 1));
        }
    });
}

void store_panel(const float* field, const Grid& grid, Encoding encoding, const Panel& panel,
                 Executor& executor) {
    const int width = grid.window.width;
    for_field_rows(field, grid, executor, [&](int y, float* real, const float* imaginary) {
        if (encoding == Encoding::kComplex) {
            std::copy_n(real, width, panel.complex.row(y));
            std::copy_n(imaginary, width, panel.complex.row(y) + width);
            return;
        }
        const float scale = full_scale(encoding, panel.levels),
                    wrap = static_cast<float>(panel.levels.max_value()) + 0.5F;
        std::transform(real, real + width, real,
                       [=](float value) { return value * scale * (value * scale < wrap ? 1.0F : 0.0F); });
        store_row(real, panel.levels, y);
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
