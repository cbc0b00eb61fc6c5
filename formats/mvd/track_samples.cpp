#include "formats/mvd/track_samples.h"

namespace ff3d::mvd {

PictureFormat stored_view_format(const PictureFormat& input, bool lossless, Chroma chroma) {
    if (lossless) return input;
    const bool from_rgb = input.model == ColourModel::kRgb;
    if (chroma == Chroma::kAuto && input.model == ColourModel::kYuv && input.chroma_shift_y == 0)
        chroma = input.subsampled() ? Chroma::k422 : Chroma::k444;
    if (chroma == Chroma::kAuto) chroma = Chroma::k420;
    // RGB gets the matrix that FFmpeg assumes when nothing is said, so that a detour through .mvd changes no
    // luma.
    return {.model = ColourModel::kYuv,
            .bits = input.bits > 8 ? 10 : 8,
            .chroma_shift_x = chroma == Chroma::k444 ? 0 : 1,
            .chroma_shift_y = chroma == Chroma::k420 ? 1 : 0,
            .full_range = input.full_range && !from_rgb,
            .matrix = from_rgb ? kMatrixSmpte170m : input.matrix};
}

PictureFormat stored_depth_format(const PictureFormat& stored_view, bool lossless) {
    return {.model = ColourModel::kGray, .bits = lossless ? 16 : stored_view.bits, .full_range = true};
}

TrackCodec codec_for(const PictureFormat& stored) {
    return !stored.alpha && (stored.bits == 8 || stored.bits == 10) ? TrackCodec::kH264 : TrackCodec::kFfv1;
}

Size coded_size(Size size, TrackCodec codec) {
    return codec == TrackCodec::kH264 ? Size{round_up(size.width, 2), round_up(size.height, 2)} : size;
}

void pad_picture(const Picture& picture, Size content) {
    for (int index = 0; index < picture.format.planes(); ++index) {
        const Size used = picture.format.plane_size(index, content);
        picture.plane(index).visit([&](auto plane) {
            for (int y = 0; y < used.height; ++y)
                std::fill(plane.row(y) + used.width, plane.row(y) + plane.width, plane.at(used.width - 1, y));
            for (int y = used.height; y < plane.height; ++y)
                std::copy_n(plane.row(y - 1), plane.width, plane.row(y));
        });
    }
}

void depth_to_samples(const DepthPlane& depth, const SamplePlane& samples) {
    const uint32_t white = samples.max_value();
    samples.visit([&](auto plane) {
        for (int y = 0; y < depth.height; ++y) {
            std::transform(depth.row(y), depth.row(y) + depth.width, plane.row(y), [=](uint32_t code) {
                // Divides by 65535 with shifts, so that the compiler vectorises the loop.
                const uint32_t scaled = code * white + 32768;
                return (scaled + (scaled >> 16)) >> 16;
            });
        }
    });
}

void samples_to_depth(const SamplePlane& samples, const DepthPlane& depth) {
    const int up = 16 - samples.bits;
    const int down = samples.bits - up;
    samples.visit([&](auto plane) {
        for (int y = 0; y < depth.height; ++y) {
            std::transform(plane.row(y), plane.row(y) + depth.width, depth.row(y),
                           [=](uint32_t sample) { return sample << up | sample >> down; });
        }
    });
}

}  // namespace ff3d::mvd
