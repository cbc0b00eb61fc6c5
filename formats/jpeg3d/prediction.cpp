#include "formats/jpeg3d/prediction.h"

namespace ff3d::jpeg3d {
namespace {

constexpr int kSoft = 4;
constexpr int kSoftRadius = 6;
// A window that starts this far outside holds nothing but the edge.
constexpr int kOutside = kWindowSide + 4;

std::vector<WindowWeights> weights_along(int samples, int spacing) {
    std::vector<WindowWeights> weights(ceil_div(samples, spacing) + 1);
    for (int place = 0; place < std::ssize(weights); ++place) {
        for (int at = 0; at < 2 * spacing; ++at) {
            const int sample = (place - 1) * spacing + at, rise = std::min(at, 2 * spacing - 1 - at);
            if (sample >= 0 && sample < samples)
                weights[place][at] = (2 * rise + 1) * kVectorSpacing / spacing;
        }
    }
    return weights;
}

// Shifts left by 0 to 3 quarter samples. The format fixes these taps, which are in 32nds, for the samples -2
// to 3.
void shift_rows(const Plane<uint8_t>& plane, int quarters, const Plane<uint8_t>& to) {
    constexpr std::array<std::array<int16_t, 6>, 4> kTaps{
        {{0, 0, 32, 0, 0, 0}, {1, -4, 28, 9, -3, 1}, {1, -5, 20, 20, -5, 1}, {1, -3, 9, 28, -4, 1}}};
    const std::array<int16_t, 6> taps = kTaps[quarters];
    const int width = plane.width;
    const Row<uint8_t> padded(width);
    const uint8_t* source = padded.data();
    for (int y = 0; y < plane.height; ++y) {
        std::copy_n(plane.row(y), width, padded.data());
        extend_row(padded.data(), width);
        uint8_t* row = to.row(y);
        // The sums fit 16 bits, in which the compiler vectorises this.
        for (int x = 0; x < width; ++x) {
            int16_t sum = 16;
            for (int tap = 0; tap < 6; ++tap) sum += taps[tap] * source[x + tap - 2];
            row[x] = std::clamp<int16_t>(sum >> 5, 0, UINT8_MAX);
        }
    }
}

void blur_rows(const Plane<uint8_t>& plane, const Plane<uint8_t>& to) {
    constexpr unsigned kArea = (2 * kSoftRadius + 1) * (2 * kSoftRadius + 1);
    const int width = plane.width;
    const Row<uint16_t> buffer(width);
    uint16_t* columns = buffer.data();
    for (int y = -kSoftRadius - 1; y < kSoftRadius; ++y)
        std::transform(columns, columns + width, plane.clamped_row(y), columns, std::plus());
    for (int y = 0; y < plane.height; ++y) {
        const uint8_t *entering = plane.clamped_row(y + kSoftRadius),
                      *leaving = plane.clamped_row(y - kSoftRadius - 1);
        for (int x = 0; x < width; ++x) columns[x] += entering[x] - leaving[x];
        extend_row(columns, width);
        uint8_t* row = to.row(y);
        for (int x = 0; x < width; ++x) {
            uint16_t sum = kArea / 2;
            for (int step = -kSoftRadius; step <= kSoftRadius; ++step) sum += columns[x + step];
            row[x] = sum / kArea;
        }
    }
}

}  // namespace

Reference::Reference(const Plane<uint8_t>& plane, int shift_x, int shift_y, Executor& executor)
    : size_(plane.size()),
      shift_x_(shift_x),
      shift_y_(shift_y),
      across_(weights_along(plane.width, spacing().width)),
      down_(weights_along(plane.height, spacing().height)) {
    constexpr int kBorder = kOutside + 1;
    executor.run(static_cast<int>(versions_.size()), [&](int version) {
        const Plane<uint8_t> all = versions_[version].reshape({size_.width, size_.height + 2 * kBorder});
        const Plane<uint8_t> inner = all.crop({0, kBorder, size_.width, size_.height});
        if (version == kSoft) {
            blur_rows(plane, inner);
        } else {
            shift_rows(plane, version, inner);
        }
        for (int y = 0; y < all.height; ++y) {
            if (const uint8_t* row = inner.clamped_row(y - kBorder); row != all.row(y))
                std::copy_n(row, size_.width, all.row(y));
            extend_row(all.row(y), size_.width);
        }
    });
}

Window Reference::window(int x, int y, const Vector& vector) const {
    const int across = (vector.x + shift_x_) >> shift_x_, down = (vector.y + shift_y_) >> shift_y_;
    const Plane<uint8_t>& plane = versions_[vector.soft ? kSoft : across & 3].plane();
    const int left = std::clamp((x - 1) * spacing().width + (across >> 2), -kOutside, size_.width);
    const int top = std::clamp((y - 1) * spacing().height + (down >> 2), -kOutside, size_.height);
    return {&plane.at(left, top + kOutside + 1),
            plane.stride,
            down & 3,
            2 * spacing().height,
            &across_[x],
            &down_[y]};
}

WindowSums::WindowSums(const Reference& reference, Size grid)
    : spacing_(reference.spacing()),
      buffer_({(grid.width + 1) * spacing_.width, (grid.height + 1) * spacing_.height}),
      picture_(buffer_.plane().crop(
          {spacing_.width, spacing_.height, reference.size().width, reference.size().height})) {}

void WindowSums::add(const Reference& reference, const VectorField& field, int sign,
                     Executor& executor) const {
    // Every second row of windows is apart.
    for (const int parity : {0, 1}) {
        executor.for_bands((field.grid().height + 1 - parity) / 2, [&](int begin, int end) {
            for (int y = 2 * begin + parity; y < 2 * end; y += 2) {
                for (int x = 0; x < field.grid().width; ++x)
                    add_window(reference.window(x, y, field.at(x, y)), sign, window(x, y), stride());
            }
        });
    }
}

PlaneBuffer<uint8_t> blend_windows(const Reference& reference, const VectorField& field, Executor& executor) {
    const WindowSums sums(reference, field.grid());
    sums.add(reference, field, 1, executor);
    PlaneBuffer<uint8_t> blend(reference.size());
    const int width = reference.size().width;
    executor.for_bands(reference.size().height, [&](int begin, int end) {
        for (int y = begin; y < end; ++y) {
            const int32_t* row = sums.picture().row(y);
            std::transform(row, row + width, blend.plane().row(y),
                           [](int32_t sum) { return (sum + 128) >> 8; });
            extend_row(blend.plane().row(y), width);
        }
    });
    return blend;
}

FilterRows rows_around(const Plane<uint8_t>& plane, int y) {
    FilterRows rows{};
    for (int row = 0; row < std::ssize(rows); ++row) rows[row] = plane.clamped_row(y + row - 2);
    return rows;
}

void apply_filter(const Plane<uint8_t>& blend, const Filter& filter, const Plane<uint8_t>& to,
                  Executor& executor) {
    executor.for_bands(blend.height, [&](int begin, int end) {
        const Row<uint8_t> row(blend.width);
        for (int y = begin; y < end; ++y) {
            filter_row(rows_around(blend, y), filter, blend.width, row.data());
            std::copy_n(row.data(), blend.width, to.row(y));
        }
    });
}

}  // namespace ff3d::jpeg3d
