#include "formats/jpeg/segments.h"

#include <algorithm>

namespace ff3d::jpeg {
namespace {

constexpr int kStartOfImage = 0xD8;
constexpr int kEndOfImage = 0xD9;
constexpr int kStartOfScan = 0xDA;

bool is_frame_marker(int marker) {
    return marker == 0xC0 || (marker > 0xC0 && marker <= 0xCF && marker % 4 != 0);
}

// Moves `at` past the next marker and its data. Like libjpeg, it skips what lies between segments.
std::optional<Segment> next_segment(ByteSpan bytes, size_t& at) {
    const auto is_marker = [](uint8_t first, uint8_t second) {
        return first == 0xFF && second >= 0xC0 && second != 0xFF && (second & 0xF8) != 0xD0;
    };
    at = std::ranges::adjacent_find(bytes.subspan(at), is_marker) - bytes.begin();
    if (at == bytes.size()) return std::nullopt;
    const int marker = bytes[at + 1];
    at += 2;
    if (marker == kStartOfImage || marker == kEndOfImage) return Segment{marker, {}};
    if (bytes.size() - at < 2) return std::nullopt;
    const size_t length = std::clamp<size_t>(bytes[at] << 8 | bytes[at + 1], 2, bytes.size() - at);
    at += length;
    return Segment{marker, bytes.subspan(at - length + 2, length - 2)};
}

void read_frame(const Segment& segment, Header& header) {
    const ByteSpan data = segment.data;
    if (data.size() < 6 || data.size() < 6 + size_t{3} * data[5]) return;
    header.baseline = segment.marker == 0xC0;
    header.precision = data[0];
    header.size = {data[3] << 8 | data[4], data[1] << 8 | data[2]};
    for (int index = 0; index < data[5]; ++index)
        header.sampling.push_back({data[7 + 3 * index] >> 4, data[7 + 3 * index] & 15});
}

}  // namespace

std::vector<ByteSpan> Header::all(const SegmentKind& kind) const {
    std::vector<ByteSpan> found;
    for (const Segment& segment : segments) {
        if (segment.is(kind)) found.push_back(segment.data.subspan(kind.signature.size()));
    }
    return found;
}

std::optional<ByteSpan> Header::first(const SegmentKind& kind) const {
    const std::vector<ByteSpan> found = all(kind);
    return found.empty() ? std::nullopt : std::optional(found[0]);
}

bool Header::is_ordinary() const {
    return precision == 8 && !size.empty() && (sampling.size() == 1 || sampling.size() == 3) &&
           std::ranges::none_of(sampling, &Size::empty);
}

PictureFormat Header::format() const {
    if (sampling.size() != 3) return {.model = ColourModel::kGray, .full_range = true};
    const auto halved = [&](int Size::*side) {
        return sampling[0].*side >= 2 * std::max(sampling[1].*side, sampling[2].*side);
    };
    return {.chroma_shift_x = halved(&Size::width) ? 1 : 0,
            .chroma_shift_y = halved(&Size::width) && halved(&Size::height) ? 1 : 0,
            .full_range = true,
            .matrix = kMatrixBt470bg};
}

bool starts_as_jpeg(ByteSpan bytes) { return text_of(bytes).starts_with("\xFF\xD8\xFF"); }

Header read_header(ByteSpan bytes) {
    Header header;
    if (!starts_as_jpeg(bytes)) return header;
    size_t at = 2;
    while (const std::optional<Segment> segment = next_segment(bytes, at)) {
        if (segment->marker == kStartOfImage || segment->marker == kEndOfImage) break;
        if (segment->marker == kStartOfScan) {
            header.scans = bytes.subspan(at - segment->data.size() - 4);
            break;
        }
        if (is_frame_marker(segment->marker) && header.sampling.empty()) read_frame(*segment, header);
        header.segments.push_back(*segment);
    }
    return header;
}

ByteSpan first_image(ByteSpan bytes) {
    size_t at = std::min<size_t>(2, bytes.size());
    while (const std::optional<Segment> segment = next_segment(bytes, at)) {
        if (segment->marker == kEndOfImage) return bytes.first(at);
        if (segment->marker == kStartOfImage) return bytes.first(at - 2);
    }
    return bytes;
}

std::vector<ByteSpan> images_in_turn(ByteSpan file, size_t most) {
    std::vector<ByteSpan> images;
    while (starts_as_jpeg(file) && images.size() < most) {
        images.push_back(first_image(file));
        file = file.subspan(images.back().size());
        file = file.subspan(std::min(text_of(file).find("\xFF\xD8\xFF"), file.size()));
    }
    return images;
}

void write_segment(ByteWriter& out, const SegmentKind& kind, ByteSpan data) {
    require(kind.signature.size() + data.size() <= kMaxSegmentBytes,
            "the metadata outgrows the 64 kB of a JPEG segment");
    out.u16(0xFF00 | kind.marker);
    out.u16(2 + kind.signature.size() + data.size());
    out.append(bytes_of(kind.signature));
    out.append(data);
}

void write_segment(ByteWriter& out, const Segment& segment) {
    write_segment(out, {segment.marker, {}}, segment.data);
}

Bytes with_metadata(ByteSpan jpeg, ByteSpan metadata) {
    const Header header = read_header(first_image(jpeg));
    ByteWriter out;
    out.u16(0xFF00 | kStartOfImage);
    out.append(metadata);
    for (const Segment& segment : header.segments) {
        if (!segment.is_metadata()) write_segment(out, segment);
    }
    out.append(header.scans);
    return out.finish();
}

}  // namespace ff3d::jpeg
