#include "formats/text_file.h"

#include <algorithm>
#include <cerrno>
#include <cstring>
#include <fstream>

namespace ff3d {
namespace {

constexpr uint32_t kByteOrderMark = 0xFEFF;

struct Encoding {
    size_t unit = 1;
    bool big_endian = false;
};

// A settings file starts with a mark or with ASCII, so its first bytes tell.
Encoding detect(ByteSpan bytes) {
    const auto is = [&](size_t index, int value) { return index < bytes.size() && bytes[index] == value; };
    if (is(0, 0) && is(1, 0)) return {4, true};
    if (is(2, 0) && is(3, 0)) return {4, false};
    if (is(0, 0) || (is(0, 0xFE) && is(1, 0xFF))) return {2, true};
    if (is(1, 0) || (is(0, 0xFF) && is(1, 0xFE))) return {2, false};
    return {};
}

// A byte that starts no valid UTF-8 sequence stands for itself.
uint32_t take_character(ByteSpan& bytes, Encoding encoding) {
    size_t length = encoding.unit;
    uint32_t character = 0;
    for (size_t index = 0; index < length; ++index)
        character = character << 8 | bytes[encoding.big_endian ? index : length - 1 - index];
    const size_t sequence = character >= 0xF0 ? 4 : character >= 0xE0 ? 3 : 2;
    const auto continues = [](uint8_t byte) { return (byte & 0xC0) == 0x80; };
    if (encoding.unit == 1 && character >= 0xC2 && sequence <= bytes.size() &&
        std::all_of(&bytes[1], &bytes[1] + sequence - 1, continues)) {
        character &= 0x7F >> sequence;
        for (; length < sequence; ++length) character = character << 6 | (bytes[length] & 0x3F);
    }
    bytes = bytes.subspan(length);
    return character;
}

char plain(uint32_t character) {
    switch (character) {
        case 0xA0:
        case 0x202F: return ' ';
        case 0x201C:
        case 0x201D: return '"';
        case 0x2212: return '-';
        case '\r': return '\n';
        default: return character < 0x80 ? static_cast<char>(character) : '?';
    }
}

}  // namespace

std::string decode_text(ByteSpan bytes) {
    const Encoding encoding = detect(bytes);
    std::string text;
    for (uint32_t previous = 0; bytes.size() >= encoding.unit;) {
        const uint32_t character = take_character(bytes, encoding);
        if (character != kByteOrderMark && (character != '\n' || previous != '\r')) text += plain(character);
        previous = character;
    }
    return text;
}

std::string read_text_file(const std::string& path) {
    constexpr std::streamsize kMaxBytes = 1 << 20;
    std::ifstream file(path, std::ios::binary);
    std::string bytes(kMaxBytes + 1, '\0');
    file.read(bytes.data(), kMaxBytes + 1);
    if (!file.is_open() || file.bad())
        fail(Fault::kArgument, "cannot read ", path, ": ", std::strerror(errno));
    require(file.gcount() <= kMaxBytes, path, " is larger than 1 MiB, so it is not a settings file");
    bytes.resize(file.gcount());
    return decode_text(bytes_of(bytes));
}

}  // namespace ff3d
