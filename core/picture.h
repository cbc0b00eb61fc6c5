// Pixel formats, views of planar pictures, and picture buffers.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

#include "core/geometry.h"
#include "core/plane.h"

namespace ff3d {

inline constexpr int kMaxPlanes = 4;

// The planes are Y; Y, Cb, Cr; and G, B, R. Alpha, if any, comes last.
enum class ColourModel : uint8_t { kGray, kYuv, kRgb };

// Matrix coefficients, numbered as in ITU-T H.273.
inline constexpr int kMatrixRgb = 0;
inline constexpr int kMatrixUnspecified = 2;
// BT.601 has two numbers for one matrix. FFmpeg tags JPEG with the first, and video that it converts with the
// second.
inline constexpr int kMatrixBt470bg = 5;
inline constexpr int kMatrixSmpte170m = 6;

// A planar format of 8 to 16 bits.
struct PictureFormat {
    ColourModel model = ColourModel::kYuv;
    int bits = 8;
    int chroma_shift_x = 0;
    int chroma_shift_y = 0;
    bool alpha = false;
    bool full_range = false;
    int matrix = kMatrixUnspecified;

    int colour_planes() const { return model == ColourModel::kGray ? 1 : 3; }
    int planes() const { return colour_planes() + (alpha ? 1 : 0); }
    int sample_bytes() const { return bits > 8 ? 2 : 1; }
    int max_value() const { return (1 << bits) - 1; }
    bool subsampled() const { return chroma_shift_x > 0 || chroma_shift_y > 0; }
    bool is_chroma(int plane) const { return model == ColourModel::kYuv && (plane == 1 || plane == 2); }
    int shift_x(int plane) const { return is_chroma(plane) ? chroma_shift_x : 0; }
    int shift_y(int plane) const { return is_chroma(plane) ? chroma_shift_y : 0; }
    Size plane_size(int plane, Size picture) const {
        return {ceil_shift(picture.width, shift_x(plane)), ceil_shift(picture.height, shift_y(plane))};
    }
    // Whether the fields make sense. Check this for formats that are read from a file.
    bool valid() const;
    // Whether the samples are laid out alike in memory. Range and matrix may differ.
    bool same_storage(const PictureFormat& other) const;
    bool operator==(const PictureFormat&) const = default;
};

// One plane of a picture: uint8_t samples up to 8 bits, else uint16_t.
struct SamplePlane {
    uint8_t* data = nullptr;
    ptrdiff_t stride = 0;  // in bytes
    int width = 0;
    int height = 0;
    int bits = 8;

    Size size() const { return {width, height}; }
    int sample_bytes() const { return bits > 8 ? 2 : 1; }
    int max_value() const { return (1 << bits) - 1; }

    template <class T>
    Plane<T> as() const {
        return {reinterpret_cast<T*>(data), stride / static_cast<ptrdiff_t>(sizeof(T)), width, height};
    }
    // Calls `function` with the Plane of the right sample type.
    template <class Function>
    auto visit(const Function& function) const {
        return bits > 8 ? function(as<uint16_t>()) : function(as<uint8_t>());
    }
    SamplePlane crop(Rect area) const {
        return {data + area.y * stride + ptrdiff_t{area.x} * sample_bytes(), stride, area.width, area.height,
                bits};
    }
    // Slow accessors, for code outside inner loops.
    int get(int x, int y) const { return bits > 8 ? as<uint16_t>().at(x, y) : as<uint8_t>().at(x, y); }
    void set(int x, int y, int value) const {
        visit([&](auto plane) { plane.at(x, y) = value; });
    }
};

inline SamplePlane as_samples(const DepthPlane& plane) {
    return {reinterpret_cast<uint8_t*>(plane.data), plane.stride * 2, plane.width, plane.height, 16};
}

// A non-owning view of a planar picture. Its rows have no margins.
struct Picture {
    PictureFormat format;
    Size size;
    std::array<uint8_t*, kMaxPlanes> data{};
    std::array<ptrdiff_t, kMaxPlanes> stride{};

    bool empty() const { return data[0] == nullptr; }
    SamplePlane plane(int index) const;
    // The corner must lie on a chroma sample.
    Picture crop(Rect area) const;
};

// Bytes that lay_out_picture() needs.
size_t picture_bytes(const PictureFormat& format, Size size);
Picture lay_out_picture(const PictureFormat& format, Size size, uint8_t* memory);

void copy_samples(const SamplePlane& from, const SamplePlane& to);
void copy_picture(const Picture& from, const Picture& to);
// Fills the picture with opaque black.
void fill_black(const Picture& picture);

// Owns a picture's samples. It has one SIMD vector of padding at its end, for libraries that read past a row.
class PictureBuffer {
public:
    PictureBuffer() = default;
    PictureBuffer(const PictureFormat& format, Size size) { reshape(format, size); }

    const Picture& reshape(const PictureFormat& format, Size size) {
        picture_ = lay_out_picture(format, size, storage_.reserve(picture_bytes(format, size) + kAlignment));
        return picture_;
    }
    const Picture& picture() const { return picture_; }

private:
    Storage<uint8_t> storage_;
    Picture picture_;
};

}  // namespace ff3d
