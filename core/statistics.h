// Quantiles, and robust fitting of lines.
#pragma once

#include <array>
#include <optional>
#include <span>
#include <vector>

namespace ff3d {

// The value that a share of the others lie below; 0 if there are none. Reorders them.
double quantile(std::vector<double>& values, double share);

struct Line {
    double scale = 1;
    double offset = 0;

    double operator()(double value) const { return value * scale + offset; }
    Line inverse() const { return {1 / scale, -offset / scale}; }
    Line after(const Line& first) const { return {scale * first.scale, (*this)(first.offset)}; }
};

// The line that gives the first of each pair the mean and the spread of the second, outliers aside. Unlike a
// regression it is not flattened by noise. Its scale is 1 where the spread says too little, and from 1/4
// to 4.
Line match_scale(std::span<const std::array<double, 2>> pairs);

// The line through pairs of x and y, outliers aside. Nothing if x hardly varies, or explains little of y.
std::optional<Line> fit_line(std::span<const std::array<double, 2>> pairs);

}  // namespace ff3d
