#include "formats/photo/jps.h"

#include "formats/jpeg/metadata.h"

namespace ff3d::photo {
namespace {

// The places of the descriptor's fields; see write_jps_descriptor().
constexpr size_t kFlagsByte = 3, kArrangementByte = 4, kMediaTypeByte = 5;
constexpr int kDescriptorBytes = 4;
constexpr int kStereo = 1;
constexpr int kInterleaved = 1, kSideBySide = 2, kOverUnder = 3;
enum Flags { kHalfHeight = 1, kHalfWidth = 2, kLeftFirst = 4 };

}  // namespace

std::optional<JpsLayout> read_jps_layout(const jpeg::Header& header, EyeOrder order) {
    const ByteSpan descriptor = header.first(jpeg::kJps).value_or(ByteSpan{});
    const bool described = descriptor.size() > kMediaTypeByte;
    const int flags = described ? descriptor[kFlagsByte] : 0,
              arrangement = described ? descriptor[kArrangementByte] : kSideBySide;
    if ((described && descriptor[kMediaTypeByte] != kStereo) || arrangement < kInterleaved ||
        arrangement > kOverUnder)
        return std::nullopt;

    const Size whole = header.size;
    const int orientation = jpeg::orientation_of(header);
    jpeg::Placement first{
        {0, 0, whole.width, whole.height}, arrangement == kInterleaved ? 2 : 1, orientation};
    (arrangement == kSideBySide ? first.area.width : first.area.height) /= 2;
    if (first.area.size().empty()) return std::nullopt;
    jpeg::Placement second = first;
    if (arrangement == kSideBySide) second.area.x = whole.width - first.area.width;
    if (arrangement == kOverUnder) second.area.y = whole.height - first.area.height;
    if (arrangement == kInterleaved) second.area.y = 1;

    Size stretch{(flags & kHalfWidth) != 0 ? 2 : 1, (flags & kHalfHeight) != 0 ? 2 : 1};
    if (jpeg::transposes(orientation)) std::swap(stretch.width, stretch.height);
    const Size aspect = jpeg::pixel_aspect_of(header);
    const bool left_first =
        order == EyeOrder::kAuto ? (flags & kLeftFirst) != 0 : order == EyeOrder::kLeftFirst;
    // A mirrored view is the other eye's.
    if (!jpeg::transposes(orientation) && jpeg::mirrors_columns(orientation)) std::swap(first, second);
    return JpsLayout{{left_first ? first : second, left_first ? second : first},
                     {aspect.width * stretch.width, aspect.height * stretch.height}};
}

// An APP3 segment. After its signature it has:
//   u16  the length of the next four bytes
//   u8   the gap between the two views, in pixels
//   u8   Flags
//   u8   the arrangement of the views
//   u8   the media type
//   u16  the length of a comment, which follows
Bytes write_jps_descriptor(bool left_first) {
    constexpr int kNoGap = 0, kNoComment = 0;
    ByteWriter data;
    data.u16(kDescriptorBytes);
    data.u8(kNoGap);
    data.u8(left_first ? kLeftFirst : 0);
    data.u8(kSideBySide);
    data.u8(kStereo);
    data.u16(kNoComment);
    ByteWriter out;
    write_segment(out, jpeg::kJps, data.finish());
    return out.finish();
}

}  // namespace ff3d::photo
