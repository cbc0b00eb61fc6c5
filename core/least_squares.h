// Linear least-squares fitting.
#pragma once

#include <span>
#include <vector>

namespace ff3d {

// Fits target = sum of coefficient[k] * terms[k] over many observations, for a handful of terms.
class LeastSquares {
public:
    explicit LeastSquares(int terms);

    void add(std::span<const double> terms, double target, double weight = 1);

    struct Fit {
        std::vector<double> coefficients;  // 0 for a term that earlier ones explain, or that is not used
        double squared_error = 0;          // weighted sum over the observations
    };
    // Uses the first `terms` terms only.
    Fit solve(int terms) const;
    Fit solve() const { return solve(terms_); }

private:
    int terms_;
    std::vector<double> moments_;  // the upper triangle of the products of the terms and, last, the target
};

}  // namespace ff3d
