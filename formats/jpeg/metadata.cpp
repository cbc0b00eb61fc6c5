#include "formats/jpeg/metadata.h"

#include <algorithm>

#include "formats/jpeg/tiff.h"

namespace ff3d::jpeg {
namespace {

constexpr uint32_t kOrientationTag = 0x0112;
constexpr SegmentKind kAdobe{kApp0 + 14, "Adobe"};

void write_upright_exif(ByteWriter& out, ByteSpan exif) {
    Bytes changed(exif.begin(), exif.end());
    const TiffReader tiff(exif);
    if (const std::optional<size_t> at = tiff.find(tiff.first_directory(), kOrientationTag)) {
        const int size = tiff.u16(*at - 6) == 3 ? 2 : 4;
        std::fill_n(&changed[*at], size, 0);
        changed[*at + (tiff.little_endian() ? 0 : size - 1)] = 1;
    }
    write_segment(out, kExif, changed);
}

void write_jfif(ByteWriter& out, Size pixel_aspect) {
    ByteWriter data;
    data.u16(0x0101);
    data.u8(0);
    data.u16(pixel_aspect.width);
    data.u16(pixel_aspect.height);
    data.u16(0);
    write_segment(out, kJfif, data.finish());
}

void write_icc_profile(ByteWriter& out, ByteSpan profile) {
    constexpr size_t kPart = kMaxSegmentBytes - kIcc.signature.size() - 2;
    const size_t parts = (profile.size() + kPart - 1) / kPart;
    require(parts <= 255, "the ICC profile has ", profile.size(), " bytes, more than a JPEG can hold");
    for (size_t part = 0; part < parts; ++part) {
        ByteWriter data;
        data.u8(part + 1);
        data.u8(parts);
        data.append(profile.subspan(part * kPart, std::min(kPart, profile.size() - part * kPart)));
        write_segment(out, kIcc, data.finish());
    }
}

}  // namespace

int orientation_of(const Header& header) {
    const TiffReader tiff(header.first(kExif).value_or(ByteSpan{}));
    const uint32_t value = tiff.value(tiff.first_directory(), kOrientationTag).value_or(1);
    return value >= 1 && value <= 8 ? static_cast<int>(value) : 1;
}

Bytes icc_profile_of(const Header& header) {
    const std::vector<ByteSpan> parts = header.all(kIcc);
    ByteWriter profile;
    for (size_t number = 1; number <= parts.size(); ++number) {
        const auto part = std::ranges::find_if(parts, [&](ByteSpan data) {
            return data.size() >= 2 && data[0] == number && data[1] == parts.size();
        });
        if (part == parts.end()) return {};
        profile.append(part->subspan(2));
    }
    return profile.finish();
}

// As FFmpeg reads and writes the densities.
Size pixel_aspect_of(const Header& header) {
    const ByteSpan jfif = header.first(kJfif).value_or(ByteSpan{});
    if (jfif.size() < 7) return {1, 1};
    const Size stored{jfif[3] << 8 | jfif[4], jfif[5] << 8 | jfif[6]};
    if (stored.empty() || stored.width == stored.height) return {1, 1};
    return transposes(orientation_of(header)) ? Size{stored.height, stored.width} : stored;
}

Bytes MetadataSegments::around(ByteSpan middle) const {
    ByteWriter out;
    for (const ByteSpan part : {ByteSpan(leading), middle, ByteSpan(trailing)}) out.append(part);
    return out.finish();
}

MetadataSegments write_metadata(const Metadata& metadata, bool upright) {
    const Header source = read_header(metadata.source);
    const std::optional<ByteSpan> exif = source.first(kExif), jfif = source.first(kJfif);
    ByteWriter leading, trailing;
    if (!upright && jfif) {
        write_segment(leading, kJfif, *jfif);
    } else if (!exif || (upright && metadata.pixel_aspect.width != metadata.pixel_aspect.height)) {
        write_jfif(leading, metadata.pixel_aspect);
    }
    if (exif && upright) write_upright_exif(leading, *exif);
    if (exif && !upright) write_segment(leading, kExif, *exif);
    write_icc_profile(trailing, metadata.icc_profile);
    for (const Segment& segment : source.segments) {
        const bool replaced = segment.is(kJfif) || segment.is(kExif) ||
                              (segment.is(kIcc) && !metadata.icc_profile.empty()) ||
                              (segment.is(kAdobe) && upright);
        const bool stale = segment.is(kMpf) || segment.is(kJps) || segment.is(kJpeg3d);
        if (segment.is_metadata() && !replaced && !stale) write_segment(trailing, segment);
    }
    return {leading.finish(), trailing.finish()};
}

}  // namespace ff3d::jpeg
