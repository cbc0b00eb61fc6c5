// Pinhole cameras. Their x runs right, y down and z forward. A picture's top left corner is (0, 0), so the
// centre of its first pixel is (0.5, 0.5).
#pragma once

#include <array>
#include <bit>

namespace ff3d {

struct Vector3 {
    double x = 0, y = 0, z = 0;

    bool operator==(const Vector3&) const = default;
};

inline Vector3 operator+(const Vector3& a, const Vector3& b) { return {a.x + b.x, a.y + b.y, a.z + b.z}; }
inline Vector3 operator-(const Vector3& a, const Vector3& b) { return {a.x - b.x, a.y - b.y, a.z - b.z}; }
inline Vector3 operator*(const Vector3& a, double factor) {
    return {a.x * factor, a.y * factor, a.z * factor};
}
inline double dot(const Vector3& a, const Vector3& b) { return a.x * b.x + a.y * b.y + a.z * b.z; }
inline Vector3 cross(const Vector3& a, const Vector3& b) {
    return {a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
}
double length(const Vector3& vector);
inline Vector3 normalised(const Vector3& vector) { return vector * (1 / length(vector)); }

// A 3x3 matrix, stored row by row.
struct Matrix3 {
    Vector3 x{1, 0, 0}, y{0, 1, 0}, z{0, 0, 1};

    Matrix3 transposed() const { return {{x.x, y.x, z.x}, {x.y, y.y, z.y}, {x.z, y.z, z.z}}; }
    bool operator==(const Matrix3&) const = default;
};

inline Vector3 operator*(const Matrix3& matrix, const Vector3& vector) {
    return {dot(matrix.x, vector), dot(matrix.y, vector), dot(matrix.z, vector)};
}
inline Matrix3 operator*(const Matrix3& a, const Matrix3& b) {
    const Matrix3 columns = b.transposed();
    return {columns * a.x, columns * a.y, columns * a.z};
}

// Converts a rotation vector (axis times angle in radians) to a matrix.
Matrix3 rotation_about(const Vector3& turn);
// Whether the matrix is a rotation, within what a few printed decimals allow.
bool is_rotation(const Matrix3& matrix);

// The intrinsic parameters, in pixels.
struct Lens {
    double focal_x = 1, focal_y = 1, skew = 0;
    double centre_x = 0, centre_y = 0;

    Vector3 to_picture(const Vector3& ray) const {
        return {focal_x * ray.x + skew * ray.y + centre_x * ray.z, focal_y * ray.y + centre_y * ray.z, ray.z};
    }
    // The ray through that point of the picture, scaled so that its z is 1.
    Vector3 ray_through(double x, double y) const {
        const double down = (y - centre_y) / focal_y;
        return {(x - centre_x - skew * down) / focal_x, down, 1};
    }
    Lens scaled(double across, double down) const {
        return {focal_x * across, focal_y * down, skew * across, centre_x * across, centre_y * down};
    }
    bool operator==(const Lens&) const = default;
};

struct Camera {
    Lens lens{};
    Matrix3 rotation{};  // from the world's axes to the camera's, which are its rows
    Vector3 centre{};

    // Projects a point of the world to homogeneous picture coordinates. Their z is the distance along the
    // optical axis.
    Vector3 project(const Vector3& point) const { return lens.to_picture(rotation * (point - centre)); }
    Vector3 point_at(double x, double y, double distance) const {
        return centre + rotation.transposed() * lens.ray_through(x, y) * distance;
    }
    bool operator==(const Camera&) const = default;
};

// Interpolates from `from` at 0 to `to` at 1, and extrapolates beyond both. The rate of turn is constant, so
// parallel cameras give a straight path, and cameras that face one point give an arc around it.
Camera interpolate(const Camera& from, const Camera& to, double share);

// The mapping of pixels from one camera to another. A pixel p = (x, y, 1) with the inverse distance w goes to
// q = matrix * p + parallax * w, in homogeneous coordinates. There its inverse distance is w / q.z.
struct Reprojection {
    Reprojection(const Camera& from, const Camera& to);

    Matrix3 matrix;
    Vector3 parallax;
};

// Lens, rotation and centre, as files and the payload store them.
using CameraNumbers = std::array<double, 17>;
inline CameraNumbers numbers_of(const Camera& camera) { return std::bit_cast<CameraNumbers>(camera); }
inline Camera camera_from(const CameraNumbers& numbers) { return std::bit_cast<Camera>(numbers); }

}  // namespace ff3d
