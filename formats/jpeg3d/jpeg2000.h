// JPEG 2000 codestreams, through OpenJPEG. It cannot borrow threads, so it starts its own; they change no
// result.
#pragma once

#include <optional>

#include "core/plane.h"
#include "formats/bytes.h"

namespace ff3d::jpeg3d {

// Planes of one size, of signed samples.
class Layers {
public:
    Layers(Size size, int bits, int count) : size_(size), bits_(bits), count_(count) {
        samples_.reserve(size.area() * count);
    }

    Size size() const { return size_; }
    int bits() const { return bits_; }
    int count() const { return count_; }
    int64_t samples() const { return size_.area() * count_; }
    // Its rows follow each other without a gap.
    Plane<int32_t> plane(int index) const {
        return {samples_.data() + size_.area() * index, size_.width, size_.width, size_.height};
    }
    double mean_square() const;

private:
    Size size_;
    int bits_;
    int count_;
    Storage<int32_t> samples_;
};

// The rate or quality target. With neither, the coding is lossless.
struct Budget {
    std::optional<double> squared_error{};  // the mean that is allowed
    std::optional<size_t> bytes{};
};

// Returns a codestream. It is empty if all zeros meet the error target, or if the byte target allows nothing
// more.
Bytes compress(const Layers& layers, const Budget& budget, int threads);
// Throws unless the stream has the size, the depth and the planes of `layers`.
void decompress(ByteSpan bytes, const Layers& layers, int threads);

}  // namespace ff3d::jpeg3d
