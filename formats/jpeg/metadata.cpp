#include "formats/jpeg/metadata.h"

#include <algorithm>

#include "formats/jpeg/exif.h"
#include "formats/jpeg/xmp.h"

namespace ff3d::jpeg {
namespace {

constexpr SegmentKind kPhotoshop{kApp0 + 13, "Photoshop 3.0"};
constexpr SegmentKind kAdobe{kApp0 + 14, "Adobe"};

struct TextTag {
    std::string_view name;
    uint32_t exif;
    std::string_view xmp;  // would contradict a new value, as would this dataset of IPTC's record 2
    int iptc = -1;
};
constexpr std::array<TextTag, 8> kTextTags{{{"artist", 0x013B, "dc:creator", 80},
                                            {"author", 0x013B, "dc:creator", 80},
                                            {"copyright", 0x8298, "dc:rights", 116},
                                            {"title", 0x010E, "dc:title", 5},
                                            {"description", 0x010E, "dc:description", 120},
                                            {"make", 0x010F, "tiff:Make"},
                                            {"model", 0x0110, "tiff:Model"},
                                            {"software", 0x0131, "xmp:CreatorTool"}}};
constexpr const char* kCommentName = "comment";

Bytes exif_for(const Header& source, const Metadata& metadata, bool upright) {
    const ByteSpan old = metadata.strip ? ByteSpan{} : source.first(kExif).value_or(ByteSpan{});
    Bytes exif(old.begin(), old.end());
    if (old.size() < kTiffHeaderBytes)
        exif = minimal_exif(source.size, orientation_of(source),
                            metadata.icc_profile.empty() && !source.first(kIcc));
    if (upright) describe_new_picture(exif, metadata.size);
    for (const TextTag& tag : kTextTags) {
        if (const auto given = metadata.tags.find(std::string(tag.name)); given != metadata.tags.end())
            set_exif_text(exif, tag.exif, given->second);
    }
    return exif;
}

std::string xmp_for(ByteSpan old, const Metadata& metadata, bool upright) {
    std::string xmp(text_of(old));
    for (const TextTag& tag : kTextTags) {
        if (metadata.tags.contains(std::string(tag.name))) remove_xmp_property(xmp, tag.xmp);
    }
    if (!upright) return xmp;
    replace_xmp_value(xmp, "tiff:Orientation", "1");
    for (const char* name : {"tiff:ImageWidth", "exif:PixelXDimension"})
        replace_xmp_value(xmp, name, concat(metadata.size.width));
    for (const char* name : {"tiff:ImageLength", "exif:PixelYDimension"})
        replace_xmp_value(xmp, name, concat(metadata.size.height));
    remove_xmp_property(xmp, "xmp:Thumbnails");
    return xmp;
}

// Outdated values are blanked, so that no length changes.
Bytes iptc_for(ByteSpan old, const Metadata& metadata) {
    constexpr uint8_t kDatasetMarker = 0x1C, kRecord = 2;
    constexpr size_t kHeaderBytes = 5;
    Bytes data(old.begin(), old.end());
    for (size_t at = 0; at + kHeaderBytes <= data.size(); ++at) {
        const size_t length = data[at + 3] << 8 | data[at + 4];
        if (data[at] != kDatasetMarker || data[at + 1] != kRecord || length > data.size() - at - kHeaderBytes)
            continue;
        if (std::ranges::any_of(kTextTags, [&](const TextTag& tag) {
                return tag.iptc == data[at + 2] && metadata.tags.contains(std::string(tag.name));
            }))
            std::fill_n(data.data() + at + kHeaderBytes, length, ' ');
    }
    return data;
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

bool is_known_tag(std::string_view name) {
    return name == kCommentName || std::ranges::find(kTextTags, name, &TextTag::name) != kTextTags.end();
}

Bytes MetadataSegments::around(ByteSpan middle) const {
    ByteWriter out;
    for (const ByteSpan part : {ByteSpan(leading), middle, ByteSpan(trailing)}) out.append(part);
    return out.finish();
}

MetadataSegments write_metadata(const Metadata& metadata, bool upright) {
    const Header source = read_header(metadata.source);
    const std::optional<ByteSpan> jfif = source.first(kJfif);
    ByteWriter leading, trailing;
    if (!upright && jfif) {
        write_segment(leading, kJfif, *jfif);
    } else if (upright && metadata.pixel_aspect.width != metadata.pixel_aspect.height) {
        write_jfif(leading, metadata.pixel_aspect);
    }
    write_segment(leading, kExif, exif_for(source, metadata, upright));
    write_icc_profile(trailing, metadata.icc_profile);
    const auto comment = metadata.tags.find(kCommentName);
    const bool has_comment = comment != metadata.tags.end();
    for (const Segment& segment : source.segments) {
        const bool replaced = segment.is(kJfif) || segment.is(kExif) ||
                              (segment.is(kIcc) && !metadata.icc_profile.empty()) ||
                              (segment.is(kAdobe) && upright) || (segment.is(kComment) && has_comment);
        const bool stripped = metadata.strip && !segment.is(kIcc) && !segment.is(kAdobe);
        if (!segment.is_metadata() || segment.makes_3d() || replaced || stripped) continue;
        if (segment.is(kXmp)) {
            write_segment(trailing, kXmp,
                          bytes_of(xmp_for(segment.data.subspan(kXmp.signature.size()), metadata, upright)));
        } else if (segment.is(kPhotoshop)) {
            write_segment(trailing, Segment{segment.marker, iptc_for(segment.data, metadata)});
        } else {
            write_segment(trailing, segment);
        }
    }
    if (has_comment && !comment->second.empty()) write_segment(trailing, kComment, bytes_of(comment->second));
    return {leading.finish(), trailing.finish()};
}

}  // namespace ff3d::jpeg
