#include "filters/depth/guided/guide.h"

#include <vector>

#include "core/colour.h"
#include "core/resample.h"
#include "core/rows.h"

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

void Guide::build(const Picture& picture, Size size, Executor& executor, bool point_sampled) {
    // Any YUV matrix serves as it is.
    PictureFormat format = picture.format;
    format.matrix = kMatrixUnspecified;
    const ColourTransform transform = rgb_to_samples(kGuideFormat).after(samples_to_rgb(format));
    std::vector<Resampler> resamplers;
    for (int plane = 0; plane < format.colour_planes(); ++plane) {
        const Size from = picture.plane(plane).size();
        const Interpolation shrinking = point_sampled ? Interpolation::kNearest : Interpolation::kArea;
        resamplers.emplace_back(from, size, from.width > size.width ? shrinking : Interpolation::kLinear,
                                plane_extent(picture, plane));
    }
    for (PlaneBuffer<uint8_t>& plane : planes_) plane.reshape(size);
    const Picture target = this->picture();
    executor.for_bands(size.height, [&](int begin, int end) {
        std::vector<Resampler::Reader> readers;
        for (int plane = 0; plane < format.colour_planes(); ++plane)
            readers.emplace_back(resamplers[plane], picture.plane(plane));
        const Row<float> sum(size.width);
        for (int y = begin; y < end; ++y) {
            std::array<const float*, 3> rows{};
            for (int plane = 0; plane < format.colour_planes(); ++plane) rows[plane] = readers[plane].row(y);
            for (int plane = 0; plane < 3; ++plane) {
                std::fill_n(sum.data(), size.width, static_cast<float>(transform.offset[plane]));
                for (int from = 0; from < format.colour_planes(); ++from) {
                    const double weight = transform.matrix[plane][from];
                    if (std::abs(weight) > 1e-9)
                        add_scaled_row(rows[from], static_cast<float>(weight), size.width, sum.data());
                }
                store_row(sum.data(), target.plane(plane), y);
                extend_row((*this)[plane].row(y), size.width);
            }
        }
    });
}

}  // namespace ff3d
