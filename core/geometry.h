// Sizes, rectangles, disparity ranges and integer rounding helpers.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <ostream>

namespace ff3d {

struct Size {
    int width = 0;
    int height = 0;

    bool empty() const { return width <= 0 || height <= 0; }
    int64_t area() const { return int64_t{width} * height; }
    bool operator==(const Size&) const = default;
};

inline std::ostream& operator<<(std::ostream& out, Size size) {
    return out << size.width << 'x' << size.height;
}

struct Rect {
    int x = 0;
    int y = 0;
    int width = 0;
    int height = 0;

    Size size() const { return {width, height}; }
    bool operator==(const Rect&) const = default;
};

constexpr int ceil_div(int value, int divisor) { return (value + divisor - 1) / divisor; }
constexpr int ceil_shift(int value, int shift) { return (value + (1 << shift) - 1) >> shift; }
constexpr int round_up(int value, int multiple) { return ceil_div(value, multiple) * multiple; }
inline int round_to_int(double value) { return static_cast<int>(std::lround(value)); }

inline constexpr int kMaxCode = 65535;

// What the 16-bit codes of a depth map mean: disparity, linear from `min` at 0 to `max` at 65535.
struct DisparityRange {
    double min = 0;
    double max = 0;

    double step() const { return (max - min) / kMaxCode; }
    double disparity(double code) const { return min + code * step(); }
    uint16_t code(double disparity) const {
        if (max <= min) return 0;
        return static_cast<uint16_t>(
            std::lround(std::clamp((disparity - min) / step(), 0.0, 1.0 * kMaxCode)));
    }
    // How many codes a difference in disparity spans.
    int codes_in(double difference) const { return code(min + difference); }
    DisparityRange including(double disparity) const {
        return {std::min(min, disparity), std::max(max, disparity)};
    }
    DisparityRange scaled(double factor) const { return {min * factor, max * factor}; }
    bool operator==(const DisparityRange&) const = default;
};

// The default range of relative depth: from 1.5% of the width behind the screen to 1% in front of it. That is
// within the depth budget that stereographers allow for a film.
inline DisparityRange comfortable_range(int width) { return {-0.015 * width, 0.01 * width}; }

}  // namespace ff3d
