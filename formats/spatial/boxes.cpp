#include "formats/spatial/boxes.h"

#include <algorithm>

namespace ff3d::iso {

std::vector<Box> read_boxes(ByteSpan bytes) {
    constexpr size_t kHeaderBytes = 8, kMostBoxes = 1 << 17;
    constexpr uint64_t kToTheEnd = 0, kLongSizeFollows = 1;
    std::vector<Box> boxes;
    for (ByteReader in(bytes, "a box"); in.rest().size() >= kHeaderBytes && boxes.size() < kMostBoxes;) {
        const size_t available = in.rest().size();
        uint64_t size = in.u32();
        const std::string_view type = text_of(in.take(4));
        if (size == kToTheEnd) {
            size = available;
        } else if (size == kLongSizeFollows && in.rest().size() >= sizeof size) {
            size = uint64_t{in.u32()} << 32;
            size |= in.u32();
        }
        const size_t header = available - in.rest().size();
        if (size < header) break;
        boxes.push_back({type, in.take(std::min<uint64_t>(size, available) - header), size <= available});
    }
    return boxes;
}

std::optional<Box> find_box(ByteSpan bytes, std::string_view type) {
    const std::vector<Box> boxes = read_boxes(bytes);
    const auto found = std::ranges::find(boxes, type, &Box::type);
    return found != boxes.end() ? std::optional(*found) : std::nullopt;
}

Bytes joined(std::initializer_list<ByteSpan> parts) {
    ByteWriter out;
    for (const ByteSpan part : parts) out.append(part);
    return out.finish();
}

Bytes box(std::string_view type, std::initializer_list<ByteSpan> parts) {
    const Bytes payload = joined(parts);
    return joined({numbers(4, {4 + std::ssize(type) + std::ssize(payload)}), bytes_of(type), payload});
}

Bytes full_box(std::string_view type, std::initializer_list<ByteSpan> parts, uint32_t version_and_flags) {
    return box(type, {numbers(4, {version_and_flags}), joined(parts)});
}

Bytes numbers(int size, std::initializer_list<int64_t> values) {
    ByteWriter out;
    for (const int64_t value : values) {
        for (int byte = size - 1; byte >= 0; --byte) out.u8(static_cast<uint64_t>(value) >> (8 * byte));
    }
    return out.finish();
}

}  // namespace ff3d::iso
