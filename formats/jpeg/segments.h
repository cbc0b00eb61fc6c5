// The marker structure of a JPEG file, without decoding its picture.
#pragma once

#include <optional>

#include "core/picture.h"
#include "formats/bytes.h"

namespace ff3d::jpeg {

inline constexpr int kApp0 = 0xE0;
inline constexpr size_t kMaxSegmentBytes = 65533;

// Marker numbers are shared, so a kind of segment is known by how its data starts.
struct SegmentKind {
    int marker;
    std::string_view signature;
};
inline constexpr SegmentKind kJfif{kApp0, {"JFIF\0", 5}};
inline constexpr SegmentKind kExif{kApp0 + 1, {"Exif\0\0", 6}};
inline constexpr SegmentKind kXmp{kApp0 + 1, {"http://ns.adobe.com/xap/1.0/\0", 29}};
inline constexpr SegmentKind kIcc{kApp0 + 2, {"ICC_PROFILE\0", 12}};
inline constexpr SegmentKind kMpf{kApp0 + 2, {"MPF\0", 4}};
inline constexpr SegmentKind kJps{kApp0 + 3, "_JPSJPS_"};
inline constexpr SegmentKind kJpeg3d{kApp0 + 9, {"JPEG3D\0", 7}};
inline constexpr SegmentKind kOtherHeaders{kApp0 + 9, {"JPEG3X\0", 7}};
inline constexpr SegmentKind kComment{0xFE, {}};

struct Segment {
    int marker = 0;
    ByteSpan data;

    bool is(const SegmentKind& kind) const {
        return marker == kind.marker && text_of(data).starts_with(kind.signature);
    }
    bool is_metadata() const { return (marker & 0xF0) == kApp0 || marker == kComment.marker; }
    // Whether the segment describes this file's 3D structure. Writers never copy such a segment.
    bool makes_3d() const { return is(kMpf) || is(kJps) || is(kJpeg3d) || is(kOtherHeaders); }
};

// The parsed segments before the first scan, or as many of them as there are.
struct Header {
    std::vector<Segment> segments;
    Size size;
    std::vector<Size> sampling;  // of each component
    int precision = 0;
    bool baseline = false;
    ByteSpan scans;  // from the first scan's marker to the end of the input; empty if it was not reached

    // What follows the signature in each segment of that kind.
    std::vector<ByteSpan> all(const SegmentKind& kind) const;
    std::optional<ByteSpan> first(const SegmentKind& kind) const;
    // An upper bound on the number of samples, as if no chroma were subsampled.
    int64_t samples() const { return size.area() * std::ssize(sampling); }
    // Whether this is 8-bit grey or YCbCr.
    bool is_ordinary() const;
    // Of the decoded picture. Samplings that a PictureFormat lacks take the next finer one.
    PictureFormat format() const;
};

bool starts_as_jpeg(ByteSpan bytes);
// Never throws: what is no JPEG has an empty header.
Header read_header(ByteSpan bytes);
// The JPEG that `bytes` start with, up to its end marker.
ByteSpan first_image(ByteSpan bytes);
// Splits a file into the JPEGs that follow one another in it, and skips any padding.
std::vector<ByteSpan> images_in_turn(ByteSpan file, size_t most);

void write_segment(ByteWriter& out, const SegmentKind& kind, ByteSpan data);
void write_segment(ByteWriter& out, const Segment& segment);
// Returns `jpeg` with its metadata segments replaced by `metadata`.
Bytes with_metadata(ByteSpan jpeg, ByteSpan metadata);

}  // namespace ff3d::jpeg
