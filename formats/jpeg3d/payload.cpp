#include "formats/jpeg3d/payload.h"

#include <zlib.h>

#include <algorithm>

#include "core/limits.h"

namespace ff3d::jpeg3d {
namespace {

constexpr size_t kPartHeaderBytes = sizeof(uint8_t) + 2 * sizeof(uint16_t);
constexpr size_t kPartBytes = jpeg::kMaxSegmentBytes - jpeg::kJpeg3d.signature.size() - kPartHeaderBytes;
// In place of the depth code that means "unknown".
constexpr uint32_t kNoUnknownCode = UINT32_MAX;
enum Flags { kLossless = 1, kAlpha = 2, kFullRange = 4, kIncomplete = 8 };

// The scene's description. All numbers are big-endian.
//   u32       CRC-32 of the left view as the JPEG decodes
//   4 x u16   width, height, number of views, index of the base view
//   u8        Flags
//   7 x u8    colour model, bits, horizontal and vertical chroma shift, matrix, primaries, transfer
//   4 x f64   least and greatest disparity, focal length, baseline
//   for each view: f64 position; u16 width and u16 height of its depth map; u32 the code for "unknown"
void write_scene(ByteWriter& out, const Payload& payload) {
    const SceneInfo& scene = payload.scene;
    const PictureFormat& format = scene.format;
    out.u32(payload.picture_checksum);
    for (const int value : {scene.size.width, scene.size.height, scene.view_count(), scene.base})
        out.u16(value);
    out.u8((payload.lossless ? kLossless : 0) | (format.alpha ? kAlpha : 0) |
           (format.full_range ? kFullRange : 0) | (scene.incomplete ? kIncomplete : 0));
    for (const int value :
         {static_cast<int>(format.model), format.bits, format.chroma_shift_x, format.chroma_shift_y,
          format.matrix, payload.tags.primaries, payload.tags.transfer})
        out.u8(value);
    for (const double value : {scene.range.min, scene.range.max, scene.focal, scene.baseline}) out.f64(value);
    for (const ViewInfo& view : scene.views) {
        out.f64(view.position);
        out.u16(view.depth_size.width);
        out.u16(view.depth_size.height);
        out.u32(view.unknown ? *view.unknown : kNoUnknownCode);
    }
}

void read_scene(ByteReader& in, Payload& payload) {
    SceneInfo& scene = payload.scene;
    payload.picture_checksum = in.u32();
    scene.size = {in.u16(), in.u16()};
    const int views = in.u16();
    check_view_count(views);
    scene.base = in.u16();
    const int flags = in.u8();
    payload.lossless = (flags & kLossless) != 0;
    scene.incomplete = (flags & kIncomplete) != 0;
    scene.format = {static_cast<ColourModel>(in.u8()), in.u8(), in.u8(), in.u8(), (flags & kAlpha) != 0,
                    (flags & kFullRange) != 0,         in.u8()};
    payload.tags = {in.u8(), in.u8()};
    for (double* value : {&scene.range.min, &scene.range.max, &scene.focal, &scene.baseline})
        *value = in.f64();
    for (int index = 0; index < views; ++index) {
        ViewInfo& view = scene.views.emplace_back(ViewInfo{in.f64(), {in.u16(), in.u16()}});
        if (const uint32_t unknown = in.u32(); unknown <= kMaxCode) view.unknown = unknown;
    }
    scene.validate();
}

Bytes join_parts(int expected_version, const jpeg::Header& header) {
    const std::vector<ByteSpan> parts = header.all(jpeg::kJpeg3d);
    ByteWriter joined;
    for (int index = 0; const ByteSpan part : parts) {
        ByteReader in(part, "a JPEG3D segment");
        if (const int version = in.u8(); version != expected_version) {
            fail(Fault::kUnsupported, "the file has JPEG3D version ", version,
                 " and needs a newer ff3d; this one reads up to version ", kPackedMpoVersion);
        }
        const int number = in.u16(), count = in.u16();
        require_intact(count == std::ssize(parts), "the file has ", parts.size(), " of its ", count,
                       " JPEG3D segments");
        require_intact(number == index++, "the JPEG3D segments are out of order");
        joined.append(in.rest());
    }
    return joined.finish();
}

}  // namespace

std::vector<PlaneGroup> plane_groups(const PictureFormat& format) {
    std::vector<PlaneGroup> groups{{0, format.model == ColourModel::kRgb ? 3 : 1}};
    if (format.model == ColourModel::kYuv) groups.push_back({1, 2});
    if (format.alpha) groups.push_back({format.colour_planes(), 1});
    return groups;
}

uint32_t checksum_of(ByteSpan bytes, uint32_t so_far) { return crc32_z(so_far, bytes.data(), bytes.size()); }

uint32_t checksum_of(const Picture& picture) {
    uint32_t checksum = 0;
    for (int index = 0; index < picture.format.planes(); ++index) {
        const Plane<uint8_t> plane = picture.plane(index).as<uint8_t>();
        for (int y = 0; y < plane.height; ++y)
            checksum = checksum_of({plane.row(y), static_cast<size_t>(plane.width)}, checksum);
    }
    return checksum;
}

// The scene's description is followed by this for each view, where a block is a u32 length and that many
// bytes:
//   block     its vectors; empty if it is not predicted
//   i16 taps  a filter for each plane, if it is predicted
//   blocks    a residual for each group of planes
//   block     its depth map
Bytes write_payload(const Payload& payload) {
    ByteWriter body;
    write_scene(body, payload);
    for (const CodedView& view : payload.views) {
        body.counted(view.vectors);
        for (const Filter& filter : view.filters) {
            for (const int16_t tap : filter) body.u16(static_cast<uint16_t>(tap));
        }
        for (const Bytes& residual : view.residuals) body.counted(residual);
        body.counted(view.depth);
    }
    return write_segments(kFormatVersion, body.finish());
}

// The body gets a u32 CRC-32 in front, and is cut into APP9 segments. After its signature, each has:
//   u8        the format's version
//   u16, u16  the segment's number from 0, and how many there are
//   bytes     the next part of the body
Bytes write_segments(int version, ByteSpan body) {
    ByteWriter checked;
    checked.u32(checksum_of(body));
    checked.append(body);
    const Bytes whole = checked.finish();
    check_frame_bytes(std::ssize(whole));

    ByteWriter segments;
    const size_t count = (whole.size() + kPartBytes - 1) / kPartBytes;
    for (size_t number = 0; number < count; ++number) {
        ByteWriter part;
        part.u8(version);
        part.u16(number);
        part.u16(count);
        const ByteSpan rest = ByteSpan(whole).subspan(number * kPartBytes);
        part.append(rest.first(std::min(kPartBytes, rest.size())));
        write_segment(segments, jpeg::kJpeg3d, part.finish());
    }
    return segments.finish();
}

Bytes read_segments(int version, const jpeg::Header& header) {
    require_intact(header.first(jpeg::kJpeg3d).has_value(), "the file has no JPEG3D segments");
    const Bytes whole = join_parts(version, header);
    ByteReader in(whole, "the JPEG3D data");
    const uint32_t checksum = in.u32();
    require_intact(checksum == checksum_of(in.rest()), "the JPEG3D segments are damaged");
    return {in.rest().begin(), in.rest().end()};
}

Payload read_payload(const jpeg::Header& header) {
    const Bytes body = read_segments(kFormatVersion, header);
    ByteReader in(body, "the JPEG3D data");
    const auto counted = [&] {
        const ByteSpan bytes = in.counted();
        return Bytes(bytes.begin(), bytes.end());
    };
    Payload payload;
    read_scene(in, payload);
    const PictureFormat& format = payload.scene.format;
    payload.views.resize(payload.scene.views.size());
    for (CodedView& view : payload.views) {
        view.vectors = counted();
        view.filters.resize(view.vectors.empty() ? 0 : format.planes());
        for (Filter& filter : view.filters)
            std::ranges::generate(filter, [&] { return static_cast<int16_t>(in.u16()); });
        view.residuals.resize(plane_groups(format).size());
        std::ranges::generate(view.residuals, counted);
        view.depth = counted();
        require_intact(view.vectors.empty() || (format.bits == 8 && &view != payload.views.data()),
                       "a view is predicted that cannot be");
    }
    return payload;
}

}  // namespace ff3d::jpeg3d
