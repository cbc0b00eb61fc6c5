#include "core/camera.h"

#include <algorithm>
#include <cmath>

namespace ff3d {
namespace {

constexpr double kNoTurn = 1e-9;

// The inverse of rotation_about(), by way of the largest part of the quaternion, which is never near 0.
Vector3 turn_of(const Matrix3& m) {
    const std::array<std::array<double, 4>, 4> products{
        {{1 + m.x.x + m.y.y + m.z.z, m.z.y - m.y.z, m.x.z - m.z.x, m.y.x - m.x.y},
         {m.z.y - m.y.z, 1 + m.x.x - m.y.y - m.z.z, m.x.y + m.y.x, m.x.z + m.z.x},
         {m.x.z - m.z.x, m.x.y + m.y.x, 1 - m.x.x + m.y.y - m.z.z, m.y.z + m.z.y},
         {m.y.x - m.x.y, m.x.z + m.z.x, m.y.z + m.z.y, 1 - m.x.x - m.y.y + m.z.z}}};
    int best = 0;
    for (int row = 1; row < 4; ++row) best = products[row][row] > products[best][best] ? row : best;
    const auto [w, x, y, z] = products[best];
    const Vector3 axis = Vector3{x, y, z} * (w < 0 ? -1 : 1);
    return length(axis) < kNoTurn ? Vector3{}
                                  : normalised(axis) * (2 * std::atan2(length(axis), std::abs(w)));
}

}  // namespace

double length(const Vector3& vector) { return std::sqrt(dot(vector, vector)); }

Matrix3 rotation_about(const Vector3& turn) {
    const double angle = length(turn);
    if (angle < kNoTurn) return {};
    const Vector3 axis = normalised(turn);
    const auto turned = [&](const Vector3& v) {
        return v * std::cos(angle) + cross(axis, v) * std::sin(angle) +
               axis * (dot(axis, v) * (1 - std::cos(angle)));
    };
    return Matrix3{turned({1, 0, 0}), turned({0, 1, 0}), turned({0, 0, 1})}.transposed();
}

bool is_rotation(const Matrix3& matrix) {
    constexpr double kTolerance = 0.01;
    return std::abs(length(matrix.x) - 1) < kTolerance && std::abs(length(matrix.y) - 1) < kTolerance &&
           std::abs(dot(matrix.x, matrix.y)) < kTolerance &&
           length(cross(matrix.x, matrix.y) - matrix.z) < kTolerance;
}

Camera interpolate(const Camera& from, const Camera& to, double share) {
    const auto mixed = [&](double Lens::*part) { return std::lerp(from.lens.*part, to.lens.*part, share); };
    const Vector3 turn = turn_of(to.rotation.transposed() * from.rotation), chord = to.centre - from.centre;
    Vector3 moved = chord * share;
    if (const double angle = length(turn); angle > kNoTurn) {
        const Vector3 along = normalised(turn) * dot(normalised(turn), chord);
        moved = along * share + rotation_about(turn * ((share - 1) / 2)) * (chord - along) *
                                    (std::sin(share * angle / 2) / std::sin(angle / 2));
    }
    return {{mixed(&Lens::focal_x), mixed(&Lens::focal_y), mixed(&Lens::skew), mixed(&Lens::centre_x),
             mixed(&Lens::centre_y)},
            from.rotation * rotation_about(turn * -share),
            from.centre + moved};
}

Reprojection::Reprojection(const Camera& from, const Camera& to) : parallax(to.project(from.centre)) {
    const Matrix3 turn = to.rotation * from.rotation.transposed();
    const auto at = [&](double x, double y) {
        return to.lens.to_picture(turn * from.lens.ray_through(x, y));
    };
    matrix = Matrix3{at(1, 0) - at(0, 0), at(0, 1) - at(0, 0), at(0, 0)}.transposed();
}

}  // namespace ff3d
