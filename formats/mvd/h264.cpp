#include "formats/mvd/h264.h"

namespace ff3d::mvd {
namespace {

constexpr int kSei = 6;
constexpr int kSequenceParameters = 7;
constexpr int kPictureParameters = 8;
constexpr int kUnregisteredUserData = 5;
constexpr int kFirstHighProfile = 100;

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
        if (nal_type(nal) != kSei || nal.size() < 2 || nal[1] != kUnregisteredUserData) writer.counted(nal);
    }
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
