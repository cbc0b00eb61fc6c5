// The TIFF directories that Exif and the MPO index are made of.
#pragma once

#include <optional>

#include "formats/bytes.h"

namespace ff3d::jpeg {

enum TiffType {
    kTiffText = 2,
    kTiffShort = 3,
    kTiffLong = 4,
    kTiffRational = 5,
    kTiffUndefined = 7,
    kTiffSignedRational = 10
};
inline constexpr size_t kTiffHeaderBytes = 8, kTiffEntryBytes = 12;
// A count, the entries, and the offset of the next directory.
constexpr size_t tiff_directory_bytes(size_t entries) { return 2 + kTiffEntryBytes * entries + 4; }

// Big-endian, with the first directory right after it.
inline void write_tiff_header(ByteWriter& out) {
    out.append(bytes_of({"MM\0*", 4}));
    out.u32(kTiffHeaderBytes);
}

inline void write_tiff_entry(ByteWriter& out, uint32_t tag, TiffType type, size_t count, size_t value) {
    out.u16(tag);
    out.u16(type);
    out.u32(count);
    out.u32(value);
}

// What lies outside the data reads as 0, so a damaged directory is an empty one.
class TiffReader {
public:
    explicit TiffReader(ByteSpan bytes) : bytes_(bytes), little_endian_(text_of(bytes).starts_with("II")) {}
    TiffReader(ByteSpan bytes, bool little_endian) : bytes_(bytes), little_endian_(little_endian) {}

    uint32_t u16(size_t at) const { return number(at, 2); }
    uint32_t u32(size_t at) const { return number(at, 4); }
    size_t first_directory() const { return u32(4); }
    size_t next_directory(size_t directory) const { return u32(entry(directory, u16(directory))); }

    // Returns the offset of the tag's value field, which for a long value holds its offset. The count is in
    // the four bytes before.
    std::optional<size_t> find(size_t directory, uint32_t tag) const {
        for (size_t index = 0; directory != 0 && index < u16(directory); ++index) {
            const size_t at = entry(directory, index);
            if (at + 12 <= bytes_.size() && u16(at) == tag) return at + 8;
        }
        return std::nullopt;
    }
    // The value of an entry of type SHORT or LONG.
    std::optional<uint32_t> value(size_t directory, uint32_t tag) const {
        const std::optional<size_t> at = find(directory, tag);
        if (!at) return std::nullopt;
        return u16(*at - 6) == kTiffShort ? u16(*at) : u32(*at);
    }
    bool little_endian() const { return little_endian_; }

private:
    static size_t entry(size_t directory, size_t index) { return directory + 2 + 12 * index; }
    uint32_t number(size_t at, size_t size) const {
        if (at + size > bytes_.size()) return 0;
        uint32_t result = 0;
        for (size_t index = 0; index < size; ++index)
            result = result << 8 | bytes_[at + (little_endian_ ? size - 1 - index : index)];
        return result;
    }

    ByteSpan bytes_;
    bool little_endian_;
};

}  // namespace ff3d::jpeg
