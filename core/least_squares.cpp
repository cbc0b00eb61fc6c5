#include "core/least_squares.h"

#include <algorithm>

namespace ff3d {

LeastSquares::LeastSquares(int terms)
    : terms_(terms), moments_(static_cast<size_t>(terms + 1) * (terms + 1)) {}

void LeastSquares::add(std::span<const double> terms, double target, double weight) {
    const ptrdiff_t side = terms_ + 1;
    for (int row = 0; row < terms_; ++row) {
        const double factor = weight * terms[row];
        double* moments = &moments_[row * side];
        for (int column = row; column < terms_; ++column) moments[column] += factor * terms[column];
        moments[terms_] += factor * target;
    }
    moments_.back() += weight * target * target;
}

// Symmetric Gaussian elimination; what is left in the last corner is the squared error.
LeastSquares::Fit LeastSquares::solve(int terms) const {
    constexpr double kDependent = 1e-9;
    const int side = terms_ + 1;
    std::vector<double> m = moments_;
    std::vector<bool> used(terms);
    for (int pivot = 0; pivot < terms; ++pivot) {
        const double diagonal = m[pivot * side + pivot];
        used[pivot] = diagonal > kDependent * moments_[pivot * side + pivot];
        for (int row = pivot + 1; row < side && used[pivot]; ++row) {
            const double factor = m[pivot * side + row] / diagonal;
            for (int column = row; column < side; ++column)
                m[row * side + column] -= factor * m[pivot * side + column];
        }
    }
    Fit fit{std::vector<double>(terms_), std::max(m.back(), 0.0)};
    for (int row = terms - 1; row >= 0; --row) {
        if (!used[row]) continue;
        double rest = m[row * side + terms_];
        for (int column = row + 1; column < terms; ++column)
            rest -= m[row * side + column] * fit.coefficients[column];
        fit.coefficients[row] = rest / m[row * side + row];
    }
    return fit;
}

}  // namespace ff3d
