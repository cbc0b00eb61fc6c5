// A global motion model for the static background. It has a rotation, which moves all depths alike, and a
// translation, which moves near things more.
#pragma once

#include <span>
#include <vector>

#include "core/camera.h"
#include "core/geometry.h"

namespace ff3d {

class CameraMotion {
public:
    // Points are a column, a row and a depth code.
    struct Track {
        Vector3 from, to;
        double weight = 1;
    };

    // No motion.
    explicit CameraMotion(Size picture) : size_(picture) {}
    // Fits the model to the tracks, by reweighted least squares. Each of `rounds` after the first gives less
    // weight to the outliers.
    CameraMotion(Size picture, std::span<const Track> tracks, int rounds);

    static constexpr int kTerms = 9;
    // A point as the motions of pictures of one size take it.
    struct Point {
        Point(const Vector3& point, Size picture);

        Vector3 place;
        std::array<double, kTerms> terms;
    };
    Vector3 operator()(const Point& point) const {
        Vector3 result = point.place;
        for (int term = 0; term < kTerms; ++term) result = result + coefficients_[term] * point.terms[term];
        return result;
    }
    Vector3 operator()(const Vector3& point) const { return (*this)(Point(point, size_)); }

private:
    Size size_;
    std::array<Vector3, kTerms> coefficients_{};
};

}  // namespace ff3d
