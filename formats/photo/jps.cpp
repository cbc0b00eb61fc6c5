#include "formats/photo/jps.h"

#include "formats/jpeg/metadata.h"

namespace ff3d::photo {
namespace {

constexpr int kStereo = 1;
constexpr int kInterleaved = 1, kSideBySide = 2, kOverUnder = 3;
enum Flags { kHalfHeight = 1, kHalfWidth = 2, kLeftFirst = 4 };

}  // namespace

std::optional<JpsLayout> read_jps_layout(const jpeg::Header& header, EyeOrder order) {
    const ByteSpan descriptor = header.first(jpeg::kJps).value_or(ByteSpan{});
    const bool described = descriptor.size() >= 6;
    const int flags = described ? descriptor[3] : 0, arrangement = described ? descriptor[4] : kSideBySide;
    if ((described && descriptor[5] != kStereo) || arrangement < kInterleaved || arrangement > kOverUnder)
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

Bytes write_jps_descriptor(bool left_first) {
    const Bytes data{0, 4, 0, static_cast<uint8_t>(left_first ? kLeftFirst : 0), kSideBySide, kStereo, 0, 0};
    ByteWriter out;
    write_segment(out, jpeg::kJps, data);
    return out.finish();
}

}  // namespace ff3d::photo
