// Predicts a plane of a view from the left view's. The results are frozen with the format's version.
#pragma once

#include "core/executor.h"
#include "core/plane.h"
#include "formats/jpeg3d/vectors.h"
#include "formats/jpeg3d/window_kernels.h"

namespace ff3d::jpeg3d {

// A plane of the left view as a prediction reference: interpolated at each quarter sample, and also blurred.
class Reference {
public:
    // The shifts are those of subsampled chroma.
    Reference(const Plane<uint8_t>& plane, int shift_x, int shift_y, Executor& executor);

    Size size() const { return size_; }
    Size spacing() const { return {kVectorSpacing >> shift_x_, kVectorSpacing >> shift_y_}; }
    // What the vector at that place of its grid fetches. The window starts one spacing before that place.
    Window window(int x, int y, const Vector& vector) const;

private:
    Size size_;
    int shift_x_, shift_y_;
    std::array<PlaneBuffer<uint8_t>, 5> versions_;
    std::vector<WindowWeights> across_, down_;  // by place; 0 outside the picture
};

// The accumulator of overlapped block motion compensation. It holds the windows of all vectors, which reach
// beyond the picture.
class WindowSums {
public:
    WindowSums(const Reference& reference, Size grid);

    int32_t* window(int x, int y) const {
        return &buffer_.plane().at(x * spacing_.width, y * spacing_.height);
    }
    ptrdiff_t stride() const { return buffer_.plane().stride; }
    // The part that the picture covers.
    const Plane<int32_t>& picture() const { return picture_; }
    void add(const Reference& reference, const VectorField& field, int sign, Executor& executor) const;

private:
    Size spacing_;
    PlaneBuffer<int32_t> buffer_;
    Plane<int32_t> picture_;
};

// The blend of all windows, with margins that repeat its edges.
PlaneBuffer<uint8_t> blend_windows(const Reference& reference, const VectorField& field, Executor& executor);

FilterRows rows_around(const Plane<uint8_t>& plane, int y);
// `to` has no margins.
void apply_filter(const Plane<uint8_t>& blend, const Filter& filter, const Plane<uint8_t>& to,
                  Executor& executor);

}  // namespace ff3d::jpeg3d
