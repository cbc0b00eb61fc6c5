#include "core/guide.h"

#include "core/convert.h"

namespace ff3d {
namespace {

constexpr PictureFormat kGuideFormat{.full_range = true};

}  // namespace

Picture Guide::picture() const {
    Picture picture{kGuideFormat, size()};
    for (int plane = 0; plane < 3; ++plane) {
        picture.data[plane] = (*this)[plane].data;
        picture.stride[plane] = (*this)[plane].stride;
    }
    return picture;
}

ColourTransform Guide::transform_from(PictureFormat format) {
    format.matrix = kMatrixUnspecified;
    return rgb_to_samples(kGuideFormat).after(samples_to_rgb(format));
}

void Guide::build(const Picture& picture, Size size, Executor& executor, bool point_sampled) {
    reshape(size);
    // Any YUV matrix serves as it is.
    Picture source = picture;
    source.format.matrix = kMatrixUnspecified;
    convert_picture(source, this->picture(), executor,
                    point_sampled ? Interpolation::kNearest : Interpolation::kArea);
    for (const PlaneBuffer<uint8_t>& plane : planes_) {
        for (int y = 0; y < size.height; ++y) extend_row(plane.plane().row(y), size.width);
    }
}

void Guide::halve(const Guide& finer) {
    const Size size{ceil_shift(finer.size().width, 1), ceil_shift(finer.size().height, 1)};
    for (int plane = 0; plane < 3; ++plane) {
        const Plane<uint8_t> to = planes_[plane].reshape(size);
        for (int y = 0; y < size.height; ++y) {
            const uint8_t *upper = finer[plane].row(2 * y), *lower = finer[plane].clamped_row(2 * y + 1);
            uint8_t* __restrict row = to.row(y);
            for (ptrdiff_t x = 0; x < size.width; ++x)
                row[x] = (upper[2 * x] + upper[2 * x + 1] + lower[2 * x] + lower[2 * x + 1] + 2) >> 2;
            extend_row(row, size.width);
        }
    }
}

}  // namespace ff3d
