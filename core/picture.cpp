#include "core/picture.h"

#include <cstring>

#include "core/colour.h"

namespace ff3d {
namespace {

ptrdiff_t packed_stride(const PictureFormat& format, int plane, Size size) {
    return round_up(format.plane_size(plane, size).width * format.sample_bytes(), kAlignment);
}

}  // namespace

bool PictureFormat::valid() const {
    const int max_shift = model == ColourModel::kYuv ? 1 : 0;
    return model <= ColourModel::kRgb && bits >= 8 && bits <= 16 && chroma_shift_x <= max_shift &&
           chroma_shift_y >= 0 && chroma_shift_y <= chroma_shift_x && matrix >= 0 && matrix <= 255;
}

bool PictureFormat::same_storage(const PictureFormat& other) const {
    PictureFormat retagged = other;
    retagged.full_range = full_range;
    retagged.matrix = matrix;
    return retagged == *this;
}

SamplePlane Picture::plane(int index) const {
    const Size samples = format.plane_size(index, size);
    return {data[index], stride[index], samples.width, samples.height, format.bits};
}

Picture Picture::crop(Rect area) const {
    Picture part = *this;
    part.size = area.size();
    for (int index = 0; index < format.planes(); ++index) {
        part.data[index] =
            plane(index).crop({area.x >> format.shift_x(index), area.y >> format.shift_y(index), 0, 0}).data;
    }
    return part;
}

size_t picture_bytes(const PictureFormat& format, Size size) {
    size_t bytes = 0;
    for (int plane = 0; plane < format.planes(); ++plane) {
        bytes += packed_stride(format, plane, size) * format.plane_size(plane, size).height;
    }
    return bytes;
}

Picture lay_out_picture(const PictureFormat& format, Size size, uint8_t* memory) {
    Picture picture{format, size};
    for (int plane = 0; plane < format.planes(); ++plane) {
        picture.data[plane] = memory;
        picture.stride[plane] = packed_stride(format, plane, size);
        memory += picture.stride[plane] * format.plane_size(plane, size).height;
    }
    return picture;
}

void copy_samples(const SamplePlane& from, const SamplePlane& to) {
    const size_t bytes = static_cast<size_t>(from.width) * from.sample_bytes();
    for (int y = 0; y < from.height; ++y)
        std::memcpy(to.data + y * to.stride, from.data + y * from.stride, bytes);
}

void copy_picture(const Picture& from, const Picture& to) {
    for (int plane = 0; plane < from.format.planes(); ++plane)
        copy_samples(from.plane(plane), to.plane(plane));
}

void fill_black(const Picture& picture) {
    const PictureFormat& format = picture.format;
    const Colour black = rgb_to_samples(format)({0, 0, 0});
    for (int index = 0; index < format.planes(); ++index) {
        const int value = index < format.colour_planes() ? round_to_int(black[index]) : format.max_value();
        picture.plane(index).visit(
            [&]<class T>(Plane<T> plane) { fill_plane(plane, static_cast<T>(value)); });
    }
}

}  // namespace ff3d
