#include "formats/mvd/fixity.h"

#include <zlib.h>

#include <algorithm>
#include <array>
#include <utility>

namespace ff3d::mvd {
namespace {

// Element IDs, from RFC 8794 and RFC 9559.
constexpr uint32_t kEbmlHeader = 0x1A45DFA3, kSegment = 0x18538067, kCluster = 0x1F43B675;
constexpr std::array<uint32_t, 10> kTopLevel{kEbmlHeader, kSegment,   kCluster,   0x114D9B74, 0x1549A966,
                                             0x1654AE6B,  0x1C53BB6B, 0x1941A469, 0x1043A770, 0x1254C367};
constexpr uint8_t kVoid = 0xEC;
// A CRC-32 element: its ID, its size and its value.
constexpr std::array<uint8_t, 2> kChecksumStart{0xBF, 0x84};
constexpr size_t kChecksumBytes = 6;

// A CRC is linear, so the difference of two is that of the error alone. Undoing it byte by byte leaves a
// single byte where the error was one. Of several such places, that with the fewest wrong bits is the
// likeliest.
std::optional<int64_t> bytes_from_end(uint32_t difference, int64_t size) {
    const z_crc_t* table = get_crc_table();
    std::array<uint8_t, 256> by_top_byte{};
    for (int index = 0; index < 256; ++index) by_top_byte[table[index] >> 24] = index;
    std::optional<int64_t> best;
    // Chance alone gives a place with n wrong bits once in 2^32 / (8 choose n) bytes.
    int fewest = size > (1 << 22) ? 2 : 9;
    for (int64_t back = 1; back <= size && fewest > 1; ++back) {
        const uint8_t index = by_top_byte[difference >> 24];
        difference = (difference ^ table[index]) << 8 | index;
        if (difference > 255 || std::popcount(difference) >= fewest) continue;
        fewest = std::popcount(difference);
        best = back;
    }
    return best;
}

}  // namespace

void FixityChecker::go_to(int64_t position) {
    constexpr size_t kRunsKept = 16;
    const auto holds = [&](const Run& run) { return run.begin <= position && position <= run.position; };
    if (holds(run_)) return;
    if (const auto earlier = std::ranges::find_if(earlier_runs_, holds); earlier != earlier_runs_.end())
        return std::swap(run_, *earlier);
    if (earlier_runs_.size() == kRunsKept) earlier_runs_.erase(earlier_runs_.begin());
    earlier_runs_.push_back(std::exchange(run_, {position, position, false}));
}

void FixityChecker::see(int64_t position, ByteSpan bytes) {
    go_to(position);
    bytes = bytes.subspan(std::min<size_t>(run_.position - position, bytes.size()));
    while (!bytes.empty()) {
        const size_t count = run_.body ? std::min<size_t>(bytes.size(), run_.body->end - run_.position) : 1;
        run_.position += static_cast<int64_t>(count);
        if (!run_.body) {
            run_.header.push_back(bytes[0]);
            read_header();
        } else if (run_.body->stored) {
            run_.body->computed = crc32_z(run_.body->computed, bytes.data(), count);
        }
        bytes = bytes.subspan(count);
        if (run_.body && run_.position == run_.body->end) finish_body();
    }
}

void FixityChecker::lose_track() {
    const int64_t begin = run_.position - std::ssize(run_.header);
    if (std::exchange(run_.on_track, false))
        damage_.push_back({Damage::Kind::kBrokenStructure, begin, run_.position});
    run_.header.erase(run_.header.begin());
}

void FixityChecker::read_header() {
    const size_t id_bytes = run_.on_track && run_.header[0] == kVoid ? 1 : 4;
    if (run_.header.size() <= id_bytes) return;
    const uint32_t id = id_bytes == 1 ? kVoid : ByteReader(run_.header, "an ID").u32();
    const size_t size_bytes = std::countl_zero(run_.header[id_bytes]) + 1;
    if ((id_bytes == 4 && std::ranges::count(kTopLevel, id) == 0) || size_bytes > 8) return lose_track();
    const size_t header_bytes = id_bytes + size_bytes;
    if (run_.header.size() < header_bytes) return;
    const uint64_t unknown_size = (uint64_t{1} << 7 * size_bytes) - 1;
    uint64_t size = 0;
    for (size_t index = id_bytes; index < header_bytes; ++index)
        size = (size << 8 | run_.header[index]) & unknown_size;

    const int64_t begin = run_.position - std::ssize(run_.header),
                  end = begin + static_cast<int64_t>(header_bytes + size);
    if (id == kSegment || size == unknown_size) {
        if (id == kSegment) segment_end_ = size == unknown_size ? std::nullopt : std::optional(end);
        unchecked_ += id == kCluster ? 1 : 0;
        run_.on_track = id == kSegment;
        return run_.header.clear();
    }
    if (id != kEbmlHeader && segment_end_ && end > *segment_end_) return lose_track();
    const bool has_room = size >= kChecksumBytes && id != kVoid && id != kEbmlHeader;
    if (has_room && run_.header.size() < header_bytes + kChecksumBytes) return;
    run_.body = {begin, run_.position, end, std::nullopt};
    if (has_room && std::ranges::equal(kChecksumStart, ByteSpan(run_.header).subspan(header_bytes, 2))) {
        const ByteSpan value = ByteSpan(run_.header).last(4);
        run_.body->stored = value[0] | value[1] << 8 | value[2] << 16 | uint32_t{value[3]} << 24;
        has_checksums_ = true;
    } else if (id == kCluster && has_checksums_) {
        damage_.push_back({Damage::Kind::kBrokenStructure, begin, end});
    } else if (id == kCluster) {
        ++unchecked_;
    }
    run_.header.clear();
    run_.on_track = true;
}

void FixityChecker::finish_body() {
    const Body body = *std::exchange(run_.body, std::nullopt);
    if (!body.stored || *body.stored == body.computed) return;
    const std::optional<int64_t> back =
        bytes_from_end(*body.stored ^ body.computed, body.end - body.first_covered);
    damage_.push_back({Damage::Kind::kWrongChecksum, body.begin, body.end,
                       back ? std::optional(body.end - *back) : std::nullopt});
}

void FixityChecker::see_end_of_file(int64_t position) {
    go_to(position);
    if (run_.on_track && (run_.body || !run_.header.empty() || run_.position < segment_end_))
        damage_.push_back(
            {Damage::Kind::kCutShort, run_.body ? run_.body->begin : run_.position, run_.position});
    run_.body.reset();
    run_.on_track = false;
}

std::vector<Damage> FixityChecker::take_damage() { return std::exchange(damage_, {}); }

}  // namespace ff3d::mvd
