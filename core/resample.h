// Image scaling: nearest neighbour, area averaging and linear interpolation.
#pragma once

#include <cstdint>
#include <vector>

#include "core/executor.h"
#include "core/picture.h"

namespace ff3d {

enum class Interpolation {
    kNearest,  // invents no values; for depth
    kArea,     // the mean of what a sample covers
    kLinear,
    kCubic,  // close to FFmpeg's default, so that resized views match a base view that `scale` resized
};

// Resizes planes of one size to another, row by row.
class Resampler {
public:
    // `extent` is how much of the source, in its samples, the result covers; by default all of it.
    // The extent is less for the chroma of a picture of odd size.
    struct Extent {
        double width = 0;
        double height = 0;
    };
    Resampler(Size from, Size to, Interpolation interpolation, Extent extent);
    Resampler(Size from, Size to, Interpolation interpolation)
        : Resampler(from, to, interpolation, {1.0 * from.width, 1.0 * from.height}) {}

    // Computes single rows of the result as floats, for one thread. A row is valid until the next one is
    // asked for.
    class Reader {
    public:
        Reader(const Resampler& resampler, const SamplePlane& from)
            : resampler_(resampler), from_(from), column_sums_(from.width), result_(resampler.width_) {}
        const float* row(int y) const;

    private:
        const Resampler& resampler_;
        SamplePlane from_;
        Row<float> column_sums_;
        Row<float> result_;
    };

    void run(const SamplePlane& from, const SamplePlane& to, Executor& executor) const;

private:
    struct Filter {
        int taps = 0;
        std::vector<int32_t> first;
        std::vector<float> weights;
    };
    static Filter design(int from, int to, double extent, Interpolation interpolation, int multiple);

    int width_;
    bool same_columns_;
    Filter horizontal_;
    Filter vertical_;
};

// The extent of a possibly subsampled plane, for resampling it to a plane without subsampling.
inline Resampler::Extent plane_extent(const Picture& picture, int plane) {
    return {1.0 * picture.size.width / (1 << picture.format.shift_x(plane)),
            1.0 * picture.size.height / (1 << picture.format.shift_y(plane))};
}

// The two formats may differ in chroma subsampling only.
void resize_picture(const Picture& from, const Picture& to, Executor& executor);

}  // namespace ff3d
