// Big-endian reading and writing, with every read checked.
#pragma once

#include <bit>
#include <cstdint>
#include <span>
#include <string_view>
#include <vector>

#include "core/error.h"

namespace ff3d {

using Bytes = std::vector<uint8_t>;
using ByteSpan = std::span<const uint8_t>;

inline ByteSpan bytes_of(std::string_view text) {
    return {reinterpret_cast<const uint8_t*>(text.data()), text.size()};
}
inline std::string_view text_of(ByteSpan bytes) {
    return {reinterpret_cast<const char*>(bytes.data()), bytes.size()};
}

class ByteReader {
public:
    // `what` names the data in errors, and must outlive the reader.
    ByteReader(ByteSpan bytes, std::string_view what) : rest_(bytes), what_(what) {}

    bool done() const { return rest_.empty(); }
    ByteSpan rest() const { return rest_; }
    ByteSpan take(size_t count) {
        require_intact(count <= rest_.size(), what_, " is cut short");
        const ByteSpan taken = rest_.first(count);
        rest_ = rest_.subspan(count);
        return taken;
    }
    int u8() { return static_cast<int>(number(1)); }
    int u16() { return static_cast<int>(number(2)); }
    uint32_t u32() { return number(4); }
    double f64() {
        const uint64_t high = u32();
        return std::bit_cast<double>(high << 32 | u32());
    }
    // Reads a 32-bit length, and that many bytes.
    ByteSpan counted() { return take(u32()); }

private:
    uint32_t number(size_t size) {
        uint32_t value = 0;
        for (const uint8_t byte : take(size)) value = value << 8 | byte;
        return value;
    }

    ByteSpan rest_;
    std::string_view what_;
};

class ByteWriter {
public:
    void u8(size_t value);
    void u16(size_t value) {
        u8(value >> 8);
        u8(value);
    }
    void u32(size_t value) {
        u16(value >> 16);
        u16(value);
    }
    void f64(double value) {
        u32(std::bit_cast<uint64_t>(value) >> 32);
        u32(std::bit_cast<uint64_t>(value));
    }
    void append(ByteSpan bytes);
    void counted(ByteSpan bytes) {
        u32(bytes.size());
        append(bytes);
    }
    size_t size() const { return bytes_.size(); }
    Bytes finish() { return std::move(bytes_); }

private:
    Bytes bytes_;
};

}  // namespace ff3d
