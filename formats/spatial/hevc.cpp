#include "formats/spatial/hevc.h"

#include <algorithm>
#include <array>

namespace ff3d::hevc {
namespace {

enum UnitType { kVideoParameters = 32, kSequenceParameters = 33, kPictureParameters = 34, kPrefixSei = 39 };
// "3D reference displays", with view 0 as the left eye. Byte for byte as Apple writes it, since x265's own
// has a bit too many.
constexpr std::array<uint8_t, 9> kLeftEyeFirst{0x4E, 0x01, 0xB0, 0x04, 0x04, 0x0D, 0x00, 0x20, 0x80};
constexpr size_t kBytesBeforeArrays = 22;

// A unit starts with a zero bit, six bits of type, six of layer and three of temporal level.
int type_of(ByteSpan unit) { return unit.size() >= 2 ? unit[0] >> 1 & 63 : -1; }

Bytes unescaped(ByteSpan unit) {
    Bytes bytes;
    for (size_t at = 0; at < unit.size(); ++at) {
        if (at < 2 || unit[at] != 3 || unit[at - 1] != 0 || unit[at - 2] != 0) bytes.push_back(unit[at]);
    }
    return bytes;
}

}  // namespace

int layer_of(ByteSpan unit) { return (unit[0] & 1) << 5 | unit[1] >> 3; }

//   u8 version; 12 bytes of profile, tier and level; u16 segmentation; u8 parallelism; u8 chroma format; u8,
//   u8 bit depths less 8; u16 frame rate; u8 temporal layers, their nesting and the length of lengths; u8
//   arrays, each: u8 type, u16 units, each: u16 length, bytes. Unused bits are ones.
Bytes write_configuration(std::span<const ByteSpan> units) {
    std::vector<ByteSpan> kept;
    for (const int layer : {0, 1}) {
        for (const ByteSpan unit : units) {
            if (type_of(unit) >= kVideoParameters && type_of(unit) <= kPictureParameters &&
                layer_of(unit) == layer)
                kept.push_back(unit);
        }
    }
    const auto second = std::ranges::find(kept, 1, layer_of);
    if (second != kept.end()) kept.insert(second, kLeftEyeFirst);
    const auto first_sequence = std::ranges::find(kept, kSequenceParameters, type_of);
    require_intact(first_sequence != kept.end(), "the encoder gave no parameter sets");
    const Bytes sequence = unescaped(*first_sequence);
    ByteReader in(sequence, "the sequence parameter set");
    in.u16();
    const int temporal = in.u8(), layers = (temporal >> 1 & 7) + 1, nested = temporal & 1;

    constexpr int kProfileBytes = 12, kChroma420 = 1, kFourByteLengths = 3, kAllAreHere = 0x80;
    ByteWriter out;
    out.u8(1);
    out.append(in.take(kProfileBytes));
    out.u16(0xF000);
    out.u8(0xFC);
    out.u8(0xFC | kChroma420);
    out.u16(0xF8F8);
    out.u16(0);
    out.u8(layers << 3 | nested << 2 | kFourByteLengths);
    out.u8(kept.size());
    for (const ByteSpan unit : kept) {
        out.u8(type_of(unit) | (type_of(unit) == kPrefixSei ? 0 : kAllAreHere));
        out.u16(1);
        out.u16(unit.size());
        out.append(unit);
    }
    return out.finish();
}

bool has_second_layer(ByteSpan extradata) {
    const auto is_one = [](ByteSpan unit) {
        return type_of(unit) == kSequenceParameters && layer_of(unit) > 0;
    };
    if (!extradata.empty() && extradata[0] == 0) {
        for (size_t at = 3; at < extradata.size(); ++at) {
            if (text_of(extradata.subspan(at - 3, 3)) == std::string_view("\0\0\1", 3) &&
                is_one(extradata.subspan(at)))
                return true;
        }
        return false;
    }
    try {
        ByteReader in(extradata, "hvcC");
        in.take(kBytesBeforeArrays);
        for (int arrays = in.u8(); arrays > 0; --arrays) {
            in.u8();
            for (int count = in.u16(); count > 0; --count) {
                if (is_one(in.take(in.u16()))) return true;
            }
        }
    } catch (const Error&) {
        // The muxer says what is wrong with it.
    }
    return false;
}

}  // namespace ff3d::hevc
