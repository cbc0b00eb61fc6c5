// JPEG3D's disparity vectors, which say where each part of a view is found in the left view, and their
// entropy coding.
#pragma once

#include "core/geometry.h"
#include "formats/bytes.h"

namespace ff3d::jpeg3d {

// Vectors stand at every eighth pixel, and each reaches to its neighbours.
inline constexpr int kVectorSpacing = 8;
inline constexpr int kMaxVector = 1 << 16;

struct Vector {
    int x = 0;  // in quarter pixels
    int y = 0;
    bool soft = false;  // takes a blurred picture, for what the left view does not show

    bool operator==(const Vector&) const = default;
};

class VectorField {
public:
    explicit VectorField(Size picture)
        : grid_{ceil_div(picture.width, kVectorSpacing) + 1, ceil_div(picture.height, kVectorSpacing) + 1},
          vectors_(grid_.area()) {}

    Size grid() const { return grid_; }
    Vector& at(int x, int y) { return vectors_[y * grid_.width + x]; }
    const Vector& at(int x, int y) const { return vectors_[y * grid_.width + x]; }
    const Vector& nearest(int x, int y) const {
        return at(std::clamp(x, 0, grid_.width - 1), std::clamp(y, 0, grid_.height - 1));
    }
    bool operator==(const VectorField&) const = default;

private:
    Size grid_;
    std::vector<Vector> vectors_;
};

Bytes write_vectors(VectorField field);
VectorField read_vectors(ByteSpan bytes, Size picture);

// Estimates the bits that write_vectors() spends on a vector with these neighbours.
float estimate_bits(const Vector& vector, const Vector& left, const Vector& above);

}  // namespace ff3d::jpeg3d
