#include "formats/photo/packed_mpo.h"

#include "core/limits.h"
#include "formats/deflate.h"
#include "formats/jpeg/decoder.h"
#include "formats/jpeg/scan.h"
#include "formats/jpeg3d/coefficient_coder.h"
#include "formats/jpeg3d/payload.h"
#include "formats/photo/mpo.h"

namespace ff3d::photo {
namespace {

constexpr std::string_view kContent{"MPO\0", 4};
constexpr size_t kMarkerAndLength = 4;

// With its marker and length.
ByteSpan whole_segment(const jpeg::Segment& segment) {
    return {segment.data.data() - kMarkerAndLength, segment.data.size() + kMarkerAndLength};
}

// `replacement` takes the place of the first segment of that kind.
Bytes replace_segments(ByteSpan image, const jpeg::SegmentKind& kind, ByteSpan replacement,
                       bool remove_others) {
    ByteWriter out;
    const uint8_t* next = image.data();
    for (const jpeg::Segment& segment : jpeg::read_header(image).segments) {
        if (!segment.is(kind) || (next != image.data() && !remove_others)) continue;
        const ByteSpan old = whole_segment(segment);
        out.append({next, old.data()});
        if (next == image.data()) out.append(replacement);
        next = old.data() + old.size();
    }
    out.append(image.subspan(next - image.data()));
    return out.finish();
}

uint32_t checksum_of_picture(ByteSpan image) {
    Executor serial;
    return jpeg3d::checksum_of(jpeg::decode(image, serial).picture());
}

struct PackedScan {
    size_t start, length;  // of the Huffman codes, in the image
    bool padding;
    Bytes coefficients;
};

// Nothing unless the coefficients give the same bytes again.
std::optional<PackedScan> pack_scan(ByteSpan image) {
    try {
        jpeg::Scan scan(image);
        const ByteSpan data = image.subspan(scan.start());
        scan.read(data);
        for (const bool padding : {true, false}) {
            if (const Bytes again = scan.write(padding); text_of(data).starts_with(text_of(again)))
                return PackedScan{scan.start(), again.size(), padding,
                                  jpeg3d::encode_coefficients(scan.components())};
        }
        return std::nullopt;
    } catch (const Error&) {
        return std::nullopt;
    }
}

PackedViews read_views(ByteReader& in) {
    if (text_of(in.take(kContent.size())) != kContent)
        fail(Fault::kUnsupported, "the file's JPEG3D segments need a newer ff3d");
    const PackedViews views{in.u16(), in.u16()};
    check_view_count(views.count);
    require_intact(views.base < views.count, "the JPEG3D segments are damaged");
    return views;
}

}  // namespace

Bytes pack_mpo(ByteSpan mpo) {
    const ByteSpan first = jpeg::first_image(mpo), rest = mpo.subspan(first.size());
    const jpeg::Header header = jpeg::read_header(first);
    const auto index = std::ranges::find_if(
        header.segments, [](const jpeg::Segment& segment) { return segment.is(jpeg::kMpf); });
    require(index != header.segments.end() && !header.first(jpeg::kJpeg3d), "this is no MPO");
    const MpoViews views = find_upright_mpo_views(mpo);
    ByteWriter body, scans, remainder;
    const uint8_t* next = rest.data();
    const std::vector<ByteSpan> images = jpeg::images_in_turn(mpo, kMaxViews);
    for (const ByteSpan image : std::span(images).subspan(1)) {
        const std::optional<PackedScan> scan = pack_scan(image);
        if (!scan) continue;
        scans.u32(remainder.size() + (image.data() - next));
        scans.u8(scan->padding ? 1 : 0);
        scans.counted(scan->coefficients);
        remainder.append({next, image.data() + scan->start});
        next = image.data() + scan->start + scan->length;
    }
    remainder.append(mpo.subspan(next - mpo.data()));
    body.append(bytes_of(kContent));
    body.u16(views.images.size());
    body.u16(views.base);
    body.u32(checksum_of_picture(first));
    body.u32(jpeg3d::checksum_of(rest));
    body.counted(whole_segment(*index));
    body.counted(deflated(remainder.finish()));
    body.append(scans.finish());
    Bytes packed = replace_segments(first, jpeg::kMpf,
                                    jpeg3d::write_segments(jpeg3d::kPackedMpoVersion, body.finish()), false);
    // People will delete the original.
    require_intact(std::ranges::equal(unpack_mpo(packed), mpo), "this MPO cannot be stored byte for byte");
    return packed;
}

bool is_packed_mpo(const jpeg::Header& header) {
    const ByteSpan part = header.first(jpeg::kJpeg3d).value_or(ByteSpan{});
    return !part.empty() && part[0] == jpeg3d::kPackedMpoVersion;
}

PackedViews views_of_packed_mpo(const jpeg::Header& header) {
    const Bytes body = jpeg3d::read_segments(jpeg3d::kPackedMpoVersion, header);
    ByteReader in(body, "the JPEG3D data");
    return read_views(in);
}

Bytes unpack_mpo(ByteSpan file) {
    const Bytes body = jpeg3d::read_segments(jpeg3d::kPackedMpoVersion, jpeg::read_header(file));
    ByteReader in(body, "the JPEG3D data");
    read_views(in);
    require_intact(in.u32() == checksum_of_picture(file),
                   "the picture was changed after its other views were stored");
    const uint32_t checksum = in.u32();
    ByteWriter out;
    out.append(replace_segments(jpeg::first_image(file), jpeg::kJpeg3d, in.counted(), true));
    const size_t first_size = out.size();
    const Bytes remainder = inflated(in.counted(), kMaxFrameBytes);
    size_t next = 0;
    for (int64_t samples = 0, count = 1; !in.done(); ++count) {
        const size_t start = in.u32();
        require_intact(start >= next && start < remainder.size(), "the JPEG3D segments are damaged");
        const ByteSpan image = ByteSpan(remainder).subspan(start);
        check_view_count(count);
        check_frame_bytes(samples += jpeg::read_header(image).samples());
        jpeg::Scan scan(image);
        const bool padding = in.u8() != 0;
        jpeg3d::decode_coefficients(in.counted(), scan.components());
        out.append(ByteSpan(remainder).subspan(next, start + scan.start() - next));
        out.append(scan.write(padding));
        next = start + scan.start();
    }
    out.append(ByteSpan(remainder).subspan(next));
    Bytes mpo = out.finish();
    require_intact(jpeg3d::checksum_of(ByteSpan(mpo).subspan(first_size)) == checksum,
                   "the JPEG3D segments are damaged");
    return mpo;
}

}  // namespace ff3d::photo
