#include "formats/jpeg/exif.h"

#include <algorithm>
#include <map>

namespace ff3d::jpeg {
namespace {

enum Tag : uint32_t {
    kImageWidth = 0x0100,
    kImageHeight = 0x0101,
    kXResolution = 0x011A,
    kYResolution = 0x011B,
    kResolutionUnit = 0x0128,
    kThumbnailOffset = 0x0201,
    kThumbnailLength = 0x0202,
    kChromaPositioning = 0x0213,
    kExifVersion = 0x9000,
    kComponents = 0x9101,
    kFlashpixVersion = 0xA000,
    kColourSpace = 0xA001,
    kPixelWidth = 0xA002,
    kPixelHeight = 0xA003,
};

void put(Bytes& exif, size_t at, int size, size_t value) {
    const bool little_endian = TiffReader(exif).little_endian();
    for (int index = 0; index < size && at + size <= exif.size(); ++index)
        exif[at + (little_endian ? index : size - 1 - index)] = static_cast<uint8_t>(value >> (8 * index));
}

void append(Bytes& exif, int size, size_t value) {
    exif.resize(exif.size() + size);
    put(exif, exif.size() - size, size, value);
}

void replace_number(Bytes& exif, size_t directory, uint32_t tag, int value) {
    const TiffReader tiff(exif);
    if (const std::optional<size_t> at = tiff.find(directory, tag))
        put(exif, *at, tiff.u16(*at - 6) == kTiffShort ? 2 : 4, value);
}

void wipe(Bytes& exif, size_t at, size_t length) {
    if (at < kTiffHeaderBytes || at >= exif.size()) return;
    std::fill_n(&exif[at], std::min(length, exif.size() - at), 0);
}

}  // namespace

Bytes minimal_exif(Size size, int orientation, bool is_srgb) {
    constexpr size_t kEntries = 6, kSecond = kTiffHeaderBytes + tiff_directory_bytes(kEntries);
    constexpr size_t kResolution = kSecond + tiff_directory_bytes(kEntries);
    constexpr int kInches = 2, kCentred = 1, kDotsPerInch = 72, kSrgb = 1, kUncalibrated = 0xFFFF;
    constexpr size_t kVersion230 = 0x30323330, kVersion100 = 0x30313030, kYCbCr = 0x01020300;
    ByteWriter out;
    const auto write_short = [&](uint32_t tag, size_t value) {
        write_tiff_entry(out, tag, kTiffShort, 1, value << 16);
    };
    write_tiff_header(out);
    out.u16(kEntries);
    write_short(kOrientationTag, orientation);
    write_tiff_entry(out, kXResolution, kTiffRational, 1, kResolution);
    write_tiff_entry(out, kYResolution, kTiffRational, 1, kResolution + 8);
    write_short(kResolutionUnit, kInches);
    write_short(kChromaPositioning, kCentred);
    write_tiff_entry(out, kExifDirectoryTag, kTiffLong, 1, kSecond);
    out.u32(0);
    out.u16(kEntries);
    write_tiff_entry(out, kExifVersion, kTiffUndefined, 4, kVersion230);
    write_tiff_entry(out, kComponents, kTiffUndefined, 4, kYCbCr);
    write_tiff_entry(out, kFlashpixVersion, kTiffUndefined, 4, kVersion100);
    write_short(kColourSpace, is_srgb ? kSrgb : kUncalibrated);
    write_short(kPixelWidth, size.width);
    write_short(kPixelHeight, size.height);
    out.u32(0);
    for (const int word : {kDotsPerInch, 1, kDotsPerInch, 1}) out.u32(word);
    return out.finish();
}

void describe_new_picture(Bytes& exif, Size size) {
    const TiffReader tiff(exif);
    const size_t first = tiff.first_directory(), second = tiff.value(first, kExifDirectoryTag).value_or(0);
    replace_number(exif, first, kOrientationTag, 1);
    replace_number(exif, first, kImageWidth, size.width);
    replace_number(exif, first, kImageHeight, size.height);
    replace_number(exif, second, kPixelWidth, size.width);
    replace_number(exif, second, kPixelHeight, size.height);
    drop_thumbnail(exif);
}

void drop_thumbnail(Bytes& exif) {
    const TiffReader tiff(exif);
    const size_t first = tiff.first_directory(), second = tiff.next_directory(first);
    if (first == 0 || second == 0) return;
    const size_t start = tiff.value(second, kThumbnailOffset).value_or(0),
                 length = tiff.value(second, kThumbnailLength).value_or(0);
    put(exif, first + tiff_directory_bytes(tiff.u16(first)) - 4, 4, 0);
    wipe(exif, start, length);
    const auto is_zero = [](uint8_t byte) { return byte == 0; };
    if (start > second && start < exif.size() && std::ranges::all_of(ByteSpan(exif).subspan(start), is_zero))
        exif.resize(start);
}

// The directory may grow, so a new one is appended.
void set_exif_text(Bytes& exif, uint32_t tag, std::string_view text) {
    const Bytes before = exif;
    const TiffReader tiff(before);
    const size_t first = tiff.first_directory();
    if (const std::optional<size_t> at = tiff.find(first, tag)) {
        const size_t length = tiff.u32(*at - 4);
        wipe(exif, length > 4 ? tiff.u32(*at) : *at, length);
    }
    std::map<uint32_t, Bytes> entries;
    for (size_t index = 0; index < tiff.u16(first); ++index) {
        const size_t at = first + 2 + kTiffEntryBytes * index;
        if (at + kTiffEntryBytes <= before.size() && tiff.u16(at) != tag)
            entries[tiff.u16(at)].assign(&before[at], &before[at] + kTiffEntryBytes);
    }
    if (!text.empty()) entries[tag] = {};
    exif.resize(std::max(exif.size() + exif.size() % 2, kTiffHeaderBytes));
    put(exif, 4, 4, exif.size());
    const size_t end = exif.size() + tiff_directory_bytes(entries.size());
    append(exif, 2, entries.size());
    Bytes value(text.begin(), text.end());
    value.resize(std::max<size_t>(text.size() + 1, 4));
    const bool fits_in_entry = value.size() == 4;
    for (const auto& [number, entry] : entries) {
        std::ranges::copy(entry, std::back_inserter(exif));
        if (number != tag) continue;
        append(exif, 2, tag);
        append(exif, 2, kTiffText);
        append(exif, 4, text.size() + 1);
        if (fits_in_entry) {
            std::ranges::copy(value, std::back_inserter(exif));
        } else {
            append(exif, 4, end);
        }
    }
    append(exif, 4, tiff.next_directory(first));
    if (!fits_in_entry) std::ranges::copy(value, std::back_inserter(exif));
}

}  // namespace ff3d::jpeg
