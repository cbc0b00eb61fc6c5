// Views of 2D sample arrays, and aligned buffers for rows and planes.
#pragma once

#include <algorithm>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <memory>

#include "core/geometry.h"
#include "core/memory.h"

namespace ff3d {

// A margin is padding on both sides of a row, which kernels may read and write. A Row and a PlaneBuffer have
// this many elements of it, which is two of the widest SIMD vectors. So kernels need no scalar loop for a
// row's tail.
inline constexpr int kMargin = 64;

// A non-owning view of a 2D array. Like std::span, it does not pass on its constness.
template <class T>
struct Plane {
    T* data = nullptr;
    ptrdiff_t stride = 0;  // in elements; may be negative
    int width = 0;
    int height = 0;

    bool empty() const { return data == nullptr; }
    Size size() const { return {width, height}; }
    T* row(int y) const { return data + y * stride; }
    T* clamped_row(int y) const { return row(std::clamp(y, 0, height - 1)); }
    T& at(int x, int y) const { return row(y)[x]; }
    Plane crop(Rect area) const { return {row(area.y) + area.x, stride, area.width, area.height}; }
};

using DepthPlane = Plane<uint16_t>;

template <class T>
void copy_plane(const Plane<T>& from, const Plane<T>& to) {
    for (int y = 0; y < from.height; ++y) std::copy_n(from.row(y), from.width, to.row(y));
}

template <class T>
void fill_plane(const Plane<T>& plane, T value) {
    for (int y = 0; y < plane.height; ++y) std::fill_n(plane.row(y), plane.width, value);
}

// Repeats the first and last element of a row through its margins.
template <class T>
void extend_row(T* row, int width) {
    std::fill_n(row - kMargin, kMargin, row[0]);
    std::fill_n(row + width, kMargin, row[width - 1]);
}

// Aligned storage that starts as zeros and only grows, so that frame after frame reuses it.
template <class T>
class Storage {
public:
    T* reserve(size_t count) {
        if (count > capacity_) {
            data_.reset();
            capacity_ = 0;
            data_.reset(static_cast<T*>(allocate_block(count * sizeof(T))));
            capacity_ = count;
        }
        return data_.get();
    }
    T* data() const { return data_.get(); }

private:
    struct Release {
        void operator()(T* data) const { release_block(data); }
    };
    std::unique_ptr<T, Release> data_;
    size_t capacity_ = 0;
};

// A scratch row with margins.
template <class T>
class Row {
public:
    explicit Row(int width) { storage_.reserve(width + 2 * kMargin); }
    T* data() const { return storage_.data() + kMargin; }
    T& operator[](int x) const { return data()[x]; }

private:
    Storage<T> storage_;
};

// A ring buffer for the most recent rows of a plane, with margins. Unlike a whole plane, it stays in the
// CPU's cache.
template <class T>
class RowRing {
public:
    RowRing(int width, int rows) : mask_(static_cast<int>(std::bit_ceil(static_cast<unsigned>(rows))) - 1) {
        // An odd number of cache lines from row to row spreads a column over the cache's sets.
        constexpr int kLine = kAlignment / sizeof(T);
        stride_ = (ceil_div(width + 2 * kMargin, kLine) | 1) * kLine;
        storage_.reserve(stride_ * (mask_ + 1));
    }
    T* row(int y) const { return storage_.data() + (y & mask_) * stride_ + kMargin; }

private:
    int mask_;
    ptrdiff_t stride_;
    Storage<T> storage_;
};

// Owns a plane whose rows have margins.
template <class T>
class PlaneBuffer {
public:
    PlaneBuffer() = default;
    explicit PlaneBuffer(Size size) { reshape(size); }

    // The samples are unspecified afterwards, unless the size stays the same.
    const Plane<T>& reshape(Size size) {
        const ptrdiff_t stride = round_up(size.width, kAlignment) + 2 * kMargin;
        plane_ = {storage_.reserve(stride * size.height) + kMargin, stride, size.width, size.height};
        return plane_;
    }
    const Plane<T>& plane() const { return plane_; }

private:
    Storage<T> storage_;
    Plane<T> plane_;
};

}  // namespace ff3d
