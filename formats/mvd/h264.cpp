#include "formats/mvd/h264.h"

#include <algorithm>
#include <utility>

namespace ff3d::mvd {
namespace {

constexpr int kSei = 6;
constexpr int kSequenceParameters = 7;
constexpr int kPictureParameters = 8;
constexpr int kUnregisteredUserData = 5;
constexpr int kFirstHighProfile = 100;

constexpr int kIdrSlice = 5;
constexpr uint8_t kTrailingBits = 0x80;
// SEI's UUID for amendments. Neither it nor JSON has a zero byte, so nothing needs escaping.
constexpr std::string_view kAmendmentId = "ff3d-mvd-amend-3";

int nal_type(ByteSpan nal) { return nal.empty() ? 0 : nal[0] & 31; }

ByteSpan find_nal(ByteSpan access_unit, int type) {
    for (ByteReader reader(access_unit, "an H.264 access unit"); !reader.done();) {
        if (const ByteSpan nal = reader.counted(); nal_type(nal) == type && nal.size() >= 4) return nal;
    }
    fail(Fault::kData, "an H.264 keyframe lacks its parameter sets");
}

}  // namespace

Bytes without_encoder_settings(ByteSpan access_unit) {
    ByteWriter writer;
    for (ByteReader reader(access_unit, "an H.264 access unit"); !reader.done();) {
        const ByteSpan nal = reader.counted();
        if (nal_type(nal) != kSei || text_of(nal).find("x264 - core") == std::string::npos)
            writer.counted(nal);
    }
    return writer.finish();
}

std::string lowest_level(Size size, double pictures_per_second, int references) {
    // From table A-1 of ITU-T H.264, in macroblocks: a second, in a picture, and in all references.
    struct Level {
        const char* name;
        double rate;
        int picture, buffer;
    };
    constexpr std::array<Level, 12> kLevels{{{"1.3", 11880, 396, 2376},
                                             {"2.1", 19800, 792, 4752},
                                             {"3", 40500, 1620, 8100},
                                             {"3.1", 108000, 3600, 18000},
                                             {"3.2", 216000, 5120, 20480},
                                             {"4.1", 245760, 8192, 32768},
                                             {"4.2", 522240, 8704, 34816},
                                             {"5", 589824, 22080, 110400},
                                             {"5.1", 983040, 36864, 184320},
                                             {"5.2", 2073600, 36864, 184320},
                                             {"6", 4177920, 139264, 696320},
                                             {"6.1", 8355840, 139264, 696320}}};
    const int columns = ceil_div(size.width, 16), rows = ceil_div(size.height, 16), blocks = columns * rows,
              side = std::max(columns, rows);
    const auto holds = [&](const Level& level) {
        return blocks * pictures_per_second <= level.rate && blocks <= level.picture &&
               side * side <= 8 * level.picture && blocks * references <= level.buffer;
    };
    const auto* const found = std::ranges::find_if(kLevels, holds);
    return found != kLevels.end() ? found->name : "6.2";
}

Bytes with_amendment(ByteSpan access_unit, std::string_view amendment) {
    ByteWriter sei;
    sei.u8(kSei);
    sei.u8(kUnregisteredUserData);
    size_t size = kAmendmentId.size() + amendment.size();
    for (; size >= 255; size -= 255) sei.u8(255);
    sei.u8(size);
    sei.append(bytes_of(kAmendmentId));
    sei.append(bytes_of(amendment));
    sei.u8(kTrailingBits);
    // It goes last before the slices, since some other SEI must come first.
    Bytes pending = sei.finish();
    ByteWriter writer;
    for (ByteReader reader(access_unit, "an H.264 access unit"); !reader.done();) {
        const ByteSpan nal = reader.counted();
        if (!pending.empty() && nal_type(nal) <= kIdrSlice) writer.counted(std::exchange(pending, {}));
        writer.counted(nal);
    }
    return writer.finish();
}

std::optional<AmendedUnit> take_amendment(ByteSpan access_unit) {
    constexpr size_t kLengthBytes = 4;
    for (ByteReader reader(access_unit, "an H.264 access unit"); reader.rest().size() > kLengthBytes;) {
        const ByteSpan before = access_unit.first(access_unit.size() - reader.rest().size());
        const uint32_t size = reader.u32();
        // Damage is for the decoder to find.
        if (size > reader.rest().size()) break;
        const ByteSpan nal = reader.take(size);
        const size_t at = nal_type(nal) == kSei ? text_of(nal).find(kAmendmentId) : std::string::npos;
        if (at == std::string::npos) continue;
        const std::string_view text = text_of(nal).substr(at + kAmendmentId.size());
        ByteWriter rest;
        rest.append(before);
        rest.append(reader.rest());
        return AmendedUnit{rest.finish(), std::string(text.substr(0, text.size() - 1))};
    }
    return std::nullopt;
}

Bytes blank_keyframe() {
    ByteWriter writer;
    // Baseline, level 1, 16x16, with no references; the default picture parameters; one macroblock, predicted
    // as grey.
    for (const Bytes& nal : {Bytes{0x67, 0x42, 0xC0, 0x0A, 0xDD, 0xE4},
                             {0x68, 0xCE, 0x38, 0x80},
                             {0x65, 0x88, 0x84, 0x93, 0xC0}})
        writer.counted(nal);
    return writer.finish();
}

Bytes decoder_configuration(ByteSpan keyframe, const PictureFormat& format) {
    const ByteSpan sequence = find_nal(keyframe, kSequenceParameters);
    const ByteSpan picture = find_nal(keyframe, kPictureParameters);
    ByteWriter writer;
    writer.u8(1);
    writer.append(sequence.subspan(1, 3));  // profile, constraints, level
    writer.u8(0xFC | 3);                    // lengths have 4 bytes
    writer.u8(0xE0 | 1);
    writer.u16(sequence.size());
    writer.append(sequence);
    writer.u8(1);
    writer.u16(picture.size());
    writer.append(picture);
    if (sequence[1] >= kFirstHighProfile) {
        writer.u8(
            0xFC |
            (format.model == ColourModel::kGray ? 0 : 3 - format.chroma_shift_x - format.chroma_shift_y));
        writer.u8(0xF8 | (format.bits - 8));
        writer.u8(0xF8 | (format.bits - 8));
        writer.u8(0);
    }
    return writer.finish();
}

}  // namespace ff3d::mvd
