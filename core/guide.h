// The guide image of edge-aware depth filters.
#pragma once

#include <array>

#include "core/colour.h"
#include "core/executor.h"
#include "core/picture.h"

namespace ff3d {

// A picture in the form in which depth algorithms compare colours: 8-bit Y, Cb and Cr at one size, with
// margins that repeat the edges.
class Guide {
public:
    // Converts and scales the picture. It averages the pixels of each sample, or with `point_sampled` takes
    // the one at its centre.
    void build(const Picture& picture, Size size, Executor& executor, bool point_sampled = false);
    // Allocates the planes for the caller to fill, margins included.
    void reshape(Size size) {
        for (PlaneBuffer<uint8_t>& plane : planes_) plane.reshape(size);
    }
    // Builds this guide from another at half its size, by averaging 2x2 samples.
    void halve(const Guide& finer);

    Size size() const { return planes_[0].plane().size(); }
    const Plane<uint8_t>& operator[](int plane) const { return planes_[plane].plane(); }
    // Pointers to row y of each plane, from column x on; rows outside repeat the edges.
    std::array<const uint8_t*, 3> rows(int y, int x = 0) const {
        return {(*this)[0].clamped_row(y) + x, (*this)[1].clamped_row(y) + x, (*this)[2].clamped_row(y) + x};
    }
    Picture picture() const;
    // The colour conversion from the samples of a picture to those of its guide.
    static ColourTransform transform_from(PictureFormat format);

private:
    std::array<PlaneBuffer<uint8_t>, 3> planes_;
};

}  // namespace ff3d
