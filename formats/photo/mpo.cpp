#include "formats/photo/mpo.h"

#include <algorithm>
#include <map>

#include "core/limits.h"
#include "formats/jpeg/tiff.h"

namespace ff3d::photo {
namespace {

enum Tag : uint32_t {
    kVersion = 0xB000,
    kImageCount = 0xB001,
    kEntries = 0xB002,
    kImageNumber = 0xB101,
    kBaseViewpoint = 0xB204,
    kConvergenceAngle = 0xB205,
    kBaselineLength = 0xB206,
};
enum ImageType : uint32_t { kUnspecified = 0, kDisparity = 0x020002, kMultiAngle = 0x020003 };
constexpr uint32_t kRepresentative = 0x20000000;
constexpr size_t kEntryBytes = 16;

bool mentions_gain_map(const jpeg::Header& header) {
    return std::ranges::any_of(header.segments, [](const jpeg::Segment& segment) {
        const auto has = [&](std::string_view word) {
            return text_of(segment.data).find(word) != std::string::npos;
        };
        return segment.is_metadata() && (has("hdrgm:") || has("urn:iso:std:iso:ts:21496") ||
                                         has("AuxiliaryImageType") || has("HDRGainMap"));
    });
}

// Some writers get the offsets wrong, so the images are also found one after another, over any padding.
std::vector<ByteSpan> images_in_turn(ByteSpan file, size_t most) {
    std::vector<ByteSpan> images;
    while (jpeg::starts_as_jpeg(file) && images.size() < most) {
        images.push_back(jpeg::first_image(file));
        file = file.subspan(images.back().size());
        file = file.subspan(std::min(text_of(file).find("\xFF\xD8\xFF"), file.size()));
    }
    return images;
}

// The first image has its attributes after the index.
std::optional<uint32_t> attribute_of(ByteSpan image, bool is_first, Tag tag) {
    const jpeg::TiffReader tiff(jpeg::read_header(image).first(jpeg::kMpf).value_or(ByteSpan{}));
    return tiff.value(is_first ? tiff.next_directory(tiff.first_directory()) : tiff.first_directory(), tag);
}

void order_views(MpoViews& views) {
    std::map<uint32_t, ByteSpan> numbered;
    for (const ByteSpan& image : views.images) {
        if (const auto number = attribute_of(image, &image == views.images.data(), kImageNumber))
            numbered[*number] = image;
    }
    if (numbered.size() != views.images.size()) return;
    const uint32_t base = attribute_of(views.images[0], true, kBaseViewpoint).value_or(0);
    for (int index = 0; const auto& [number, image] : numbered) {
        if (number == base) views.base = index;
        views.images[index++] = image;
    }
}

void write_entry(ByteWriter& out, Tag tag, int type, size_t count, size_t value) {
    out.u16(tag);
    out.u16(type);
    out.u32(count);
    out.u32(value);
}

// `sizes` are those of all images; `origin` is where this segment's TIFF header stands in the first.
Bytes write_mpf(int number, int base, std::span<const size_t> sizes, size_t origin) {
    constexpr int kLong = 4, kRational = 5, kUndefined = 7, kSignedRational = 10;
    constexpr size_t kVersionText = 0x30313030;
    const auto directory_bytes = [](size_t entries) { return 6 + 12 * entries; };
    ByteWriter out;
    out.u32(0x4D4D002A);
    out.u32(8);
    if (number == 0) {
        const size_t entries = out.size() + directory_bytes(3);
        out.u16(3);
        write_entry(out, kVersion, kUndefined, 4, kVersionText);
        write_entry(out, kImageCount, kLong, 1, sizes.size());
        write_entry(out, kEntries, kUndefined, kEntryBytes * sizes.size(), entries);
        out.u32(entries + kEntryBytes * sizes.size());
        for (size_t start = 0; const size_t& size : sizes) {
            const bool is_first = &size == sizes.data();
            out.u32(kDisparity | (is_first ? kRepresentative : 0));
            out.u32(size);
            out.u32(is_first ? 0 : start - origin);
            out.u32(0);
            start += size;
        }
    }
    const size_t count = number == 0 ? 4 : 5, rationals = out.size() + directory_bytes(count);
    out.u16(count);
    if (number > 0) write_entry(out, kVersion, kUndefined, 4, kVersionText);
    write_entry(out, kImageNumber, kLong, 1, number + 1);
    write_entry(out, kBaseViewpoint, kLong, 1, base + 1);
    write_entry(out, kConvergenceAngle, kSignedRational, 1, rationals);
    write_entry(out, kBaselineLength, kRational, 1, rationals + 8);
    out.u32(0);
    // Both are unknown.
    for (int word = 0; word < 4; ++word) out.u32(UINT32_MAX);
    ByteWriter segment;
    write_segment(segment, jpeg::kMpf, out.finish());
    return segment.finish();
}

}  // namespace

MpoViews find_mpo_views(ByteSpan file) {
    const jpeg::Header header = jpeg::read_header(file);
    const ByteSpan index = header.first(jpeg::kMpf).value_or(ByteSpan{});
    const jpeg::TiffReader tiff(index);
    const std::optional<size_t> field = tiff.find(tiff.first_directory(), kEntries);
    if (!field) return {{jpeg::first_image(file)}};
    const size_t entries = tiff.u32(*field);
    const size_t count =
        std::min<size_t>(tiff.u32(*field - 4), index.size() - std::min(entries, index.size())) / kEntryBytes;
    const std::vector<ByteSpan> in_turn = images_in_turn(file, count);

    MpoViews views{{jpeg::first_image(file)}};
    for (size_t number = 1; number < count && std::ssize(views.images) < kMaxViews; ++number) {
        const uint32_t type = tiff.u32(entries + kEntryBytes * number) & 0xFFFFFF;
        const size_t start =
            (index.data() - file.data()) + size_t{tiff.u32(entries + kEntryBytes * number + 8)};
        const bool is_there = start < file.size() && std::ranges::any_of(in_turn, [&](ByteSpan image) {
                                  return image.data() == &file[start];
                              });
        const ByteSpan image = is_there                  ? jpeg::first_image(file.subspan(start))
                               : number < in_turn.size() ? in_turn[number]
                                                         : ByteSpan{};
        const jpeg::Header other = jpeg::read_header(image);
        const bool usable =
            other.is_ordinary() && other.sampling.size() == header.sampling.size() && !other.scans.empty();
        const bool alike = usable && other.size == header.size;
        if (type == kDisparity || type == kMultiAngle) {
            if (is_there ? usable : alike) {
                views.images.push_back(image);
            } else {
                ++views.missing;
            }
        } else if (type == kUnspecified && alike && !mentions_gain_map(header) && !mentions_gain_map(other)) {
            views.images.push_back(image);
        }
    }
    order_views(views);
    return views;
}

Bytes write_mpo(std::span<const Bytes> jpegs, int base, const jpeg::MetadataSegments& first,
                const jpeg::MetadataSegments& others) {
    // Past the start of the image, the leading segments, and the index's marker, length and signature.
    const size_t origin = 2 + first.leading.size() + 8;
    std::vector<size_t> sizes(jpegs.size());
    const auto image = [&](int number) {
        return jpeg::with_metadata(
            jpegs[number], (number == 0 ? first : others).around(write_mpf(number, base, sizes, origin)));
    };
    for (int number = 0; number < std::ssize(jpegs); ++number) sizes[number] = image(number).size();
    ByteWriter out;
    for (int number = 0; number < std::ssize(jpegs); ++number) out.append(image(number));
    return out.finish();
}

}  // namespace ff3d::photo
