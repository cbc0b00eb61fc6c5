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
enum ImageType : uint32_t {
    kUnspecified = 0,
    kDisparity = 0x020002,
    kMultiAngle = 0x020003,
    kPrimary = 0x030000
};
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

// The first image has its attributes after the index.
size_t attributes_in(const jpeg::TiffReader& tiff) {
    const size_t first = tiff.first_directory();
    return tiff.find(first, kEntries) ? tiff.next_directory(first) : first;
}

ByteSpan mpf_of(ByteSpan image) { return jpeg::read_header(image).first(jpeg::kMpf).value_or(ByteSpan{}); }

std::optional<uint32_t> attribute_of(ByteSpan image, Tag tag) {
    const jpeg::TiffReader tiff(mpf_of(image));
    return tiff.value(attributes_in(tiff), tag);
}

void order_views(MpoViews& views) {
    std::map<uint32_t, ByteSpan> numbered;
    for (const ByteSpan& image : views.images) {
        if (const auto number = attribute_of(image, kImageNumber)) numbered[*number] = image;
    }
    if (numbered.size() != views.images.size()) return;
    const uint32_t base = attribute_of(views.images[0], kBaseViewpoint).value_or(0);
    for (int index = 0; const auto& [number, image] : numbered) {
        if (number == base) views.base = index;
        views.images[index++] = image;
    }
}

// `sizes` are those of all images; `origin` is where this segment's TIFF header stands in the first.
Bytes write_mpf(int number, int base, const CameraGeometry& geometry, std::span<const size_t> sizes,
                size_t origin) {
    using enum jpeg::TiffType;
    constexpr size_t kVersionText = 0x30313030;
    ByteWriter out;
    jpeg::write_tiff_header(out);
    if (number == 0) {
        const size_t entries = out.size() + jpeg::tiff_directory_bytes(3);
        out.u16(3);
        write_tiff_entry(out, kVersion, kTiffUndefined, 4, kVersionText);
        write_tiff_entry(out, kImageCount, kTiffLong, 1, sizes.size());
        write_tiff_entry(out, kEntries, kTiffUndefined, kEntryBytes * sizes.size(), entries);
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
    const size_t count = number == 0 ? 4 : 5, rationals = out.size() + jpeg::tiff_directory_bytes(count);
    out.u16(count);
    if (number > 0) write_tiff_entry(out, kVersion, kTiffUndefined, 4, kVersionText);
    write_tiff_entry(out, kImageNumber, kTiffLong, 1, number + 1);
    write_tiff_entry(out, kBaseViewpoint, kTiffLong, 1, base + 1);
    write_tiff_entry(out, kConvergenceAngle, kTiffSignedRational, 1, rationals);
    write_tiff_entry(out, kBaselineLength, kTiffRational, 1, rationals + 8);
    out.u32(0);
    for (const uint32_t word : geometry.words) out.u32(word);
    ByteWriter segment;
    write_segment(segment, jpeg::kMpf, out.finish());
    return segment.finish();
}

struct IndexEntry {
    uint32_t type;
    size_t start;  // in the file; wrong for the first image
};

std::vector<IndexEntry> read_index(ByteSpan file, const jpeg::Header& header) {
    const ByteSpan index = header.first(jpeg::kMpf).value_or(ByteSpan{});
    const jpeg::TiffReader tiff(index);
    const std::optional<size_t> field = tiff.find(tiff.first_directory(), kEntries);
    if (!field) return {};
    const size_t first = tiff.u32(*field);
    std::vector<IndexEntry> entries(
        std::min<size_t>(tiff.u32(*field - 4), index.size() - std::min(first, index.size())) / kEntryBytes);
    for (size_t at = first; IndexEntry & entry : entries) {
        entry = {tiff.u32(at) & 0xFFFFFF, (index.data() - file.data()) + size_t{tiff.u32(at + 8)}};
        at += kEntryBytes;
    }
    return entries;
}

}  // namespace

std::vector<ByteSpan> indexed_images(ByteSpan file) {
    constexpr size_t kMostImages = 32;
    const std::vector<IndexEntry> entries = read_index(file, jpeg::read_header(file));
    std::vector<ByteSpan> images;
    for (size_t number = 1; number < std::min(entries.size(), kMostImages); ++number)
        images.push_back(jpeg::first_image(file.subspan(std::min(entries[number].start, file.size()))));
    return images;
}

MpoViews find_mpo_views(ByteSpan file) {
    const jpeg::Header header = jpeg::read_header(file);
    const std::vector<IndexEntry> entries = read_index(file, header);
    const size_t count = entries.size();
    if (count == 0) return {{jpeg::first_image(file)}};
    // Some writers get the offsets wrong, so the images are also found one after another.
    const std::vector<ByteSpan> in_turn = jpeg::images_in_turn(file, count);

    MpoViews views{{jpeg::first_image(file)}};
    for (size_t number = 1; number < count && std::ssize(views.images) < kMaxViews; ++number) {
        const uint32_t type = entries[number].type;
        const size_t start = entries[number].start;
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
        } else if ((type == kUnspecified || type == kPrimary) && alike && !mentions_gain_map(header) &&
                   !mentions_gain_map(other)) {
            views.images.push_back(image);
        }
    }
    order_views(views);
    return views;
}

MpoViews find_upright_mpo_views(ByteSpan file) {
    MpoViews views = find_mpo_views(file);
    int64_t samples = 0;
    for (const ByteSpan image : views.images) {
        const jpeg::Header header = jpeg::read_header(image);
        if (!header.size.empty()) check_size(header.size, "an image of the MPO");
        samples += header.samples();
    }
    check_frame_bytes(samples);
    const int orientation = jpeg::orientation_of(jpeg::read_header(file));
    if (jpeg::transposes(orientation) || !jpeg::mirrors_columns(orientation)) return views;
    std::ranges::reverse(views.images);
    views.base = static_cast<int>(views.images.size()) - 1 - views.base;
    return views;
}

std::array<ByteSpan, 2> camera_geometry_fields(ByteSpan image) {
    const ByteSpan mpf = mpf_of(image);
    const jpeg::TiffReader tiff(mpf);
    const auto field = [&](Tag tag) {
        const std::optional<size_t> entry = tiff.find(attributes_in(tiff), tag);
        return entry && size_t{tiff.u32(*entry)} + 8 <= mpf.size() ? mpf.subspan(tiff.u32(*entry), 8)
                                                                   : ByteSpan{};
    };
    return {field(kConvergenceAngle), field(kBaselineLength)};
}

CameraGeometry camera_geometry_of(ByteSpan image) {
    const bool little_endian = jpeg::TiffReader(mpf_of(image)).little_endian();
    const std::array<ByteSpan, 2> fields = camera_geometry_fields(image);
    CameraGeometry geometry;
    for (size_t word = 0; word < geometry.words.size(); ++word) {
        if (const ByteSpan field = fields[word / 2]; !field.empty())
            geometry.words[word] = jpeg::TiffReader(field, little_endian).u32(word % 2 * 4);
    }
    return geometry;
}

Bytes write_camera_geometry(const CameraGeometry& geometry) { return write_mpf(1, 0, geometry, {}, 0); }

Bytes write_mpo(std::span<const MpoImage> jpegs, int base) {
    // Past the start of the image, the leading segments, and the index's marker, length and signature.
    const size_t origin = 2 + jpegs[0].metadata.leading.size() + 8;
    std::vector<size_t> sizes(jpegs.size());
    const auto image = [&](int number) {
        const auto& [picture, metadata, geometry] = jpegs[number];
        return jpeg::with_metadata(picture,
                                   metadata.around(write_mpf(number, base, geometry, sizes, origin)));
    };
    for (int number = 0; number < std::ssize(jpegs); ++number) sizes[number] = image(number).size();
    ByteWriter out;
    for (int number = 0; number < std::ssize(jpegs); ++number) out.append(image(number));
    return out.finish();
}

}  // namespace ff3d::photo
