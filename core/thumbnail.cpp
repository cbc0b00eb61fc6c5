#include "core/thumbnail.h"

#include <vector>

#include "core/resample.h"
#include "core/rows.h"

namespace ff3d {

Colour Thumbnail::samples(int cell) const {
    const double unit = 1 << (16 - format.bits);
    return {means[cell] / unit, means[kCells + cell] / unit, means[2 * kCells + cell] / unit};
}

Thumbnail make_thumbnail(const Picture& picture, Executor& executor) {
    constexpr int kSide = Thumbnail::kSide;
    const PictureFormat& format = picture.format;
    std::vector<Resampler> resamplers;
    resamplers.reserve(format.colour_planes());
    for (int plane = 0; plane < format.colour_planes(); ++plane) {
        resamplers.emplace_back(picture.plane(plane).size(), Size{kSide, kSide}, Interpolation::kArea,
                                plane_extent(picture, plane));
    }
    Thumbnail thumbnail{format, picture.size};
    const auto unit = static_cast<float>(1 << (16 - format.bits));
    executor.for_bands(kSide, [&](int begin, int end) {
        for (int plane = 0; plane < format.colour_planes(); ++plane) {
            const Resampler::Reader reader(resamplers[plane], picture.plane(plane));
            for (int y = begin; y < end; ++y) {
                const float* row = reader.row(y);
                for (int x = 0; x < kSide; ++x) {
                    thumbnail.means[(plane * kSide + y) * kSide + x] = round_clamped(row[x] * unit, kMaxCode);
                }
            }
        }
    });
    return thumbnail;
}

bool is_cut(const Thumbnail& before, const Thumbnail& after) {
    if (before.format != after.format || before.picture_size != after.picture_size) return true;
    // Coarse blocks change little under motion, and much when the shot changes.
    constexpr int kBlock = 8;
    constexpr int kBlocks = Thumbnail::kSide / kBlock;
    constexpr double kMeanChangeAtCut = 0.055;
    ColourTransform to_rgb = samples_to_rgb(after.format);
    to_rgb.offset = {};
    const double unit = 1 << (16 - after.format.bits);
    double total = 0;
    for (int block = 0; block < kBlocks * kBlocks; ++block) {
        Colour change{};
        for (int plane = 0; plane < 3; ++plane) {
            const int corner =
                plane * Thumbnail::kCells + (block / kBlocks * Thumbnail::kSide + block % kBlocks) * kBlock;
            int sum = 0;
            for (int row = corner; row < corner + kBlock * Thumbnail::kSide; row += Thumbnail::kSide) {
                for (int cell = row; cell < row + kBlock; ++cell)
                    sum += after.means[cell] - before.means[cell];
            }
            change[plane] = sum / unit;
        }
        for (const double channel : to_rgb(change)) total += std::abs(channel);
    }
    return total / (3 * Thumbnail::kCells) > kMeanChangeAtCut;
}

}  // namespace ff3d
