#include "core/convert.h"

#include "core/colour.h"
#include "core/rows.h"

namespace ff3d {

void convert_picture(const Picture& from, const Picture& to, Executor& executor, Interpolation shrinking) {
    const ColourTransform transform = rgb_to_samples(to.format).after(samples_to_rgb(from.format));
    const int planes = from.format.colour_planes();
    std::vector<Resampler> resamplers;
    for (int plane = 0; plane < planes; ++plane) {
        const Size size = from.plane(plane).size();
        resamplers.emplace_back(size, to.size,
                                size.width > to.size.width ? shrinking : Interpolation::kLinear,
                                plane_extent(from, plane));
    }
    executor.for_bands(to.size.height, [&](int begin, int end) {
        std::vector<Resampler::Reader> readers;
        readers.reserve(planes);
        for (int plane = 0; plane < planes; ++plane)
            readers.emplace_back(resamplers[plane], from.plane(plane));
        const Row<float> sum(to.size.width);
        for (int y = begin; y < end; ++y) {
            std::array<const float*, 3> rows{};
            for (int plane = 0; plane < planes; ++plane) rows[plane] = readers[plane].row(y);
            for (int target = 0; target < 3; ++target) {
                std::fill_n(sum.data(), to.size.width, static_cast<float>(transform.offset[target]));
                for (int plane = 0; plane < planes; ++plane) {
                    const double weight = transform.matrix[target][plane];
                    if (std::abs(weight) > 1e-9)
                        add_scaled_row(rows[plane], static_cast<float>(weight), to.size.width, sum.data());
                }
                store_row(sum.data(), to.plane(target), y);
            }
        }
    });
}

}  // namespace ff3d
