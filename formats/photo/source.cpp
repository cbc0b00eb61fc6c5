#include "formats/photo/source.h"

#include <algorithm>

#include "core/limits.h"
#include "formats/deflate.h"
#include "formats/jpeg/exif.h"
#include "formats/photo/mpo.h"

namespace ff3d::photo {
namespace {

constexpr size_t kMaxHeaderBytes = size_t{16} << 20;

Bytes as_image(ByteSpan segments) {
    ByteWriter out;
    out.u16(0xFFD8);
    out.append(segments);
    out.u16(0xFFD9);
    return out.finish();
}

Bytes other_headers_of(const jpeg::Header& header) {
    ByteWriter packed;
    for (const ByteSpan part : header.all(jpeg::kOtherHeaders)) packed.append(part);
    try {
        return packed.size() == 0 ? Bytes{} : inflated(packed.finish(), kMaxHeaderBytes);
    } catch (const Error&) {
        return {};  // The pictures are worth opening without them.
    }
}

}  // namespace

ByteSpan source_of_view(ByteSpan source, int view) {
    const MpoViews views = find_mpo_views(source);
    std::vector<ByteSpan> images = views.is_stereo() ? views.images : jpeg::images_in_turn(source, view + 1);
    // The file's first image has the fullest metadata, and view 0 will be the first of the next file.
    const auto first = std::ranges::find(images, source.data(), &ByteSpan::data);
    if (first != images.end()) std::iter_swap(images.begin(), first);
    return view < std::ssize(images) ? images[view] : ByteSpan{};
}

Bytes headers_of(ByteSpan image) {
    const jpeg::Header header = jpeg::read_header(image);
    if (!header.first(jpeg::kExif) && !header.first(jpeg::kXmp)) return {};
    ByteWriter out;
    for (const jpeg::Segment& segment : header.segments) {
        if (segment.is_metadata() && !segment.makes_3d()) write_segment(out, segment);
    }
    return as_image(out.finish());
}

Bytes headers_with_exif(ByteSpan exif) {
    ByteWriter out;
    write_segment(out, jpeg::kExif, exif);
    return as_image(out.finish());
}

Bytes join_headers(std::span<const ByteSpan> headers) {
    if (std::ranges::all_of(headers, &ByteSpan::empty)) return {};
    const Bytes nothing = as_image({});
    ByteWriter out;
    for (const ByteSpan image : headers) out.append(image.empty() ? nothing : image);
    return out.finish();
}

Bytes write_other_headers(ByteSpan source, int views) {
    ByteWriter images;
    bool has_any = false;
    for (int view = 0; view < views; ++view) {
        const ByteSpan image = source_of_view(source, view);
        ByteWriter out;
        for (const jpeg::Segment& segment : jpeg::read_header(view > 0 ? image : ByteSpan{}).segments) {
            if (segment.is(jpeg::kExif)) {
                const ByteSpan data = segment.data.subspan(jpeg::kExif.signature.size());
                Bytes exif(data.begin(), data.end());
                jpeg::drop_thumbnail(exif);
                write_segment(out, jpeg::kExif, exif);
            } else if (segment.is_metadata() && !segment.makes_3d() && !segment.is(jpeg::kIcc) &&
                       !segment.is(jpeg::kJfif)) {
                write_segment(out, segment);
            }
        }
        if (const CameraGeometry geometry = camera_geometry_of(image); geometry != CameraGeometry{})
            out.append(write_camera_geometry(geometry));
        has_any = has_any || out.size() > 0;
        images.append(as_image(out.finish()));
    }
    require(images.size() <= kMaxHeaderBytes,
            "the views have more than 16 MiB of metadata; -map_metadata -1 leaves it out");
    constexpr size_t kPart = jpeg::kMaxSegmentBytes - jpeg::kOtherHeaders.signature.size();
    const Bytes packed = has_any ? deflated(images.finish()) : Bytes{};
    ByteWriter segments;
    for (size_t at = 0; at < packed.size(); at += kPart)
        write_segment(segments, jpeg::kOtherHeaders,
                      ByteSpan(packed).subspan(at, std::min(kPart, packed.size() - at)));
    return segments.finish();
}

Bytes source_of_file(ByteSpan file) {
    const jpeg::Header header = jpeg::read_header(file);
    const Bytes others = other_headers_of(header);
    ByteWriter metadata, out;
    for (const jpeg::Segment& segment : header.segments) {
        if (segment.is_metadata() && !segment.makes_3d()) write_segment(metadata, segment);
    }
    if (!others.empty()) metadata.append(write_camera_geometry(camera_geometry_of(others)));
    out.append(jpeg::with_metadata(file, metadata.finish()));
    out.append(ByteSpan(others).subspan(jpeg::first_image(others).size()));
    return out.finish();
}

}  // namespace ff3d::photo
