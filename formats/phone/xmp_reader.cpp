#include "formats/phone/xmp_reader.h"

#include <expat.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <map>
#include <memory>

namespace ff3d::phone {
namespace {

constexpr jpeg::SegmentKind kExtendedXmp{jpeg::kApp0 + 1, {"http://ns.adobe.com/xmp/extension/\0", 35}};
constexpr std::string_view kRdf = "http://www.w3.org/1999/02/22-rdf-syntax-ns#";
constexpr char kSeparator = ' ';

std::string_view without_slash(std::string_view space) {
    return space.substr(0, space.size() - (space.ends_with('/') ? 1 : 0));
}

std::string trimmed(std::string text) {
    constexpr const char* kBlanks = " \t\r\n";
    text.erase(text.find_last_not_of(kBlanks) + 1);
    return text.erase(0, text.find_first_not_of(kBlanks));
}

class PacketParser {
public:
    PacketParser(std::vector<Xmp::Value>& values, int& items)
        : values_(values), items_(items), parser_(XML_ParserCreateNS(nullptr, kSeparator), XML_ParserFree) {}

    void parse(std::string_view packet) {
        if (!parser_) throw std::bad_alloc();
        XML_SetUserData(parser_.get(), this);
        XML_SetElementHandler(
            parser_.get(),
            [](void* self, const char* name, const char** attributes) {
                guard(self, [&](PacketParser& parser) { parser.open(name, attributes); });
            },
            [](void* self, const char*) { guard(self, [](PacketParser& parser) { parser.close(); }); });
        XML_SetCharacterDataHandler(parser_.get(), [](void* self, const char* text, int length) {
            guard(self, [&](PacketParser& parser) { parser.open_.back().text.append(text, length); });
        });
        // XMP has no document type, and the entities of one could expand without end.
        XML_SetStartDoctypeDeclHandler(parser_.get(), [](void* self, const char*, const char*, const char*,
                                                         int) { static_cast<PacketParser*>(self)->stop(); });
        XML_Parse(parser_.get(), packet.data(), static_cast<int>(std::min(packet.size(), Xmp::kMaxBytes)),
                  XML_TRUE);
    }

private:
    // No exception may pass through the C library.
    template <class Body>
    static void guard(void* self, const Body& body) {
        PacketParser& parser = *static_cast<PacketParser*>(self);
        try {
            if (!parser.stopped_) body(parser);
        } catch (const std::exception&) {
            parser.stop();
        }
    }
    void stop() {
        stopped_ = true;
        XML_StopParser(parser_.get(), XML_FALSE);
    }

    static Xmp::Value named(std::string_view name, int item) {
        constexpr size_t kLongestName = 256;
        const size_t split = name.rfind(kSeparator);
        if (split == std::string_view::npos || name.size() > kLongestName) return {{}, {}, {}, item};
        return {
            std::string(without_slash(name.substr(0, split))), std::string(name.substr(split + 1)), {}, item};
    }
    void keep(Xmp::Value value) {
        require_intact(values_.size() < Xmp::kMaxValues, "too many values");
        value.text = trimmed(std::move(value.text));
        if (!value.text.empty()) values_.push_back(std::move(value));
    }

    void open(std::string_view name, const char** attributes) {
        require_intact(open_.size() < Xmp::kMaxNesting, "nested too deeply");
        const Xmp::Value& outer = open_.back();
        Xmp::Value element = named(name, outer.item);
        // RDF's own elements only give structure to the property around them.
        if (element.space == kRdf)
            element = {outer.space, outer.name, {}, element.name == "li" ? ++items_ : outer.item};
        for (; *attributes != nullptr; attributes += 2) {
            Xmp::Value value = named(attributes[0], element.item);
            value.text = attributes[1];
            keep(std::move(value));
        }
        open_.push_back(std::move(element));
    }
    void close() {
        keep(std::move(open_.back()));
        open_.pop_back();
    }

    std::vector<Xmp::Value>& values_;
    int& items_;
    std::unique_ptr<XML_ParserStruct, void (*)(XML_Parser)> parser_;
    std::vector<Xmp::Value> open_{1};
    bool stopped_ = false;
};

}  // namespace

// Each part of the extended packet has an id of 32 letters, the u32 length of the whole, and its own u32
// offset.
Xmp::Xmp(const jpeg::Header& header) {
    constexpr size_t kIdBytes = 32;
    add_packet(text_of(header.first(jpeg::kXmp).value_or(ByteSpan())));
    const std::string id(text("http://ns.adobe.com/xmp/note", "HasExtendedXMP"));
    std::map<uint32_t, ByteSpan> parts;
    for (const ByteSpan segment : header.all(kExtendedXmp)) {
        ByteReader in(segment, "the extended XMP");
        if (segment.size() < kIdBytes + 8 || text_of(in.take(kIdBytes)) != id) continue;
        in.u32();
        const uint32_t offset = in.u32();
        parts[offset] = in.rest();
    }
    std::string packet;
    for (const auto& [offset, part] : parts) {
        if (offset != packet.size() || packet.size() > kMaxBytes) break;
        packet += text_of(part);
    }
    add_packet(packet);
}

void Xmp::add_packet(std::string_view packet) { PacketParser(values_, items_).parse(packet); }

std::vector<const Xmp::Value*> Xmp::all(std::string_view space, std::string_view name) const {
    std::vector<const Value*> found;
    for (const Value& value : values_) {
        if (value.name == name && value.space == without_slash(space)) found.push_back(&value);
    }
    return found;
}

std::string_view Xmp::text(std::string_view space, std::string_view name, std::optional<int> item) const {
    for (const Value* value : all(space, name)) {
        if (!item || value->item == item) return value->text;
    }
    return {};
}

std::optional<double> Xmp::number(std::string_view space, std::string_view name,
                                  std::optional<int> item) const {
    const std::string_view digits = text(space, name, item);
    double value = NAN;
    std::from_chars(digits.data(), digits.data() + digits.size(), value);
    return std::isfinite(value) ? std::optional(value) : std::nullopt;
}

Bytes from_base64(std::string_view text) {
    constexpr std::string_view kAlphabet = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    std::array<int, 256> values{};
    values.fill(-1);
    for (int index = 0; index < std::ssize(kAlphabet); ++index)
        values[static_cast<uint8_t>(kAlphabet[index])] = index;
    Bytes bytes;
    uint32_t held = 0;
    int bits = 0;
    for (const uint8_t letter : bytes_of(text)) {
        if (values[letter] < 0) continue;
        held = held << 6 | values[letter];
        bits += 6;
        if (bits >= 8) bytes.push_back(held >> (bits -= 8));
    }
    return bytes;
}

}  // namespace ff3d::phone
