// Quantiles, and robust fitting of lines.
#pragma once

#include <array>
#include <optional>
#include <span>
#include <vector>

namespace ff3d {

// Returns the quantile `share`, from 0 to 1, or 0 if there are no values. It reorders them.
double quantile(std::vector<double>& values, double share);

// A linear function of one variable.
struct Line {
    double scale = 1;
    double offset = 0;

    double operator()(double value) const { return value * scale + offset; }
    Line inverse() const { return {1 / scale, -offset / scale}; }
    Line after(const Line& first) const { return {scale * first.scale, (*this)(first.offset)}; }
};

// Returns the line that maps the first values of the pairs to the mean and the spread of the second values,
// ignoring outliers. Unlike a regression, it is not flattened by noise. Its scale is from 1/4 to 4, and is 1
// if the spread is too small to tell.
Line match_scale(std::span<const std::array<double, 2>> pairs);

// Robust linear regression over pairs of x and y. Returns nothing if x hardly varies, or explains little of
// y.
std::optional<Line> fit_line(std::span<const std::array<double, 2>> pairs);

}  // namespace ff3d
