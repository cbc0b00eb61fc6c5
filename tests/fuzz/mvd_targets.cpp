#include "tests/fuzz/mvd_targets.h"

#include <zlib.h>

#include "filters/source/test_scene.h"
#include "formats/mvd/fixity.h"
#include "formats/mvd/h264.h"
#include "tests/fuzz/plain_coders.h"

namespace ff3d::fuzz {
namespace {

void assemble_all(mvd::Decoder& decoder, Executor& executor) {
    mvd::Assembler assembler;
    SceneBuffer buffer;
    while (const std::optional<mvd::DecodedInstant> instant = decoder.receive()) {
        Scene scene = buffer.reshape(instant->info());
        Picture& base = scene.textures[scene.info.base] =
            instant->base().picture.crop({0, 0, scene.info.size.width, scene.info.size.height});
        base.format = scene.info.format;
        assembler.fill(*instant, scene, executor);
    }
}

Bytes stream_of(mvd::Request request, double arc = 0) {
    Executor serial;
    PlainCoders coders;
    const TestScene source{.arc = arc};
    SceneInfo info = source.describe({18, 10}, std::array{0.0, 1.0, 2.0});
    info.format = {.chroma_shift_x = 1, .chroma_shift_y = 1};
    SceneBuffer buffer(info);
    const Scene& scene = buffer.scene();
    for (const int view : {0, 1, 2})
        source.draw(view, 0, 0, scene.textures[view], scene.depths[view], serial);
    request.rate.qp = 30;
    mvd::Description file = mvd::candidates(request, scene, 1)[0];
    file.band_rows = file.sharing == mvd::Sharing::kBands ? 1 : 0;
    mvd::Encoder encoder(request, file, coders, serial);
    for (int frame = 0; frame < 2; ++frame) encoder.add(input_of(scene));
    encoder.finish();
    ByteWriter stream;
    while (const std::optional<mvd::CodedInstant> coded = encoder.take()) {
        stream.u8(coded->pictures[0].type == mvd::PictureType::kI ? 1 : 0);
        stream.counted(mvd::with_amendment(mvd::blank_keyframe(), R"({"range":[0,3]})"));
        stream.counted(bytes_of(mvd::write_description(coded->packet.description)));
        stream.counted(mvd::write_packet(coded->packet));
    }
    return stream.finish();
}

void add_element(ByteWriter& out, uint32_t id, const Bytes& body) {
    out.u32(id);
    out.u16(0x4000 | (body.size() + 6));
    out.u16(0xBF84);
    for (int shift = 0; shift < 32; shift += 8) out.u8(crc32_z(0, body.data(), body.size()) >> shift);
    out.append(body);
}

}  // namespace

void decode_mvd_stream(ByteSpan input) {
    Executor serial;
    PlainCoders coders;
    mvd::Decoder decoder(coders, serial);
    for (ByteReader stream(input, "the stream"); !stream.done();) {
        const bool is_keyframe = stream.u8() != 0;
        const ByteSpan unit = stream.counted();
        const mvd::Description file = mvd::read_description(text_of(stream.counted()));
        if (const std::optional<mvd::AmendedUnit> taken = mvd::take_amendment(unit)) {
            mvd::read_amendment(file, taken->amendment);
            mvd::decoder_configuration(mvd::without_encoder_settings(taken->access_unit), file.scene.format);
        }
        decoder.send(mvd::read_packet(stream.counted()), is_keyframe, nullptr);
        assemble_all(decoder, serial);
    }
    decoder.drain();
    assemble_all(decoder, serial);
}

std::vector<Bytes> mvd_stream_seeds() {
    using mvd::Mode;
    return {stream_of({Mode::kSimulcast}, 5),
            stream_of({.mode = Mode::kSimulcast, .maps = mvd::Maps::kShared}),
            stream_of({Mode::kInterview, mvd::Sharing::kSequence}),
            stream_of({Mode::kInterview, mvd::Sharing::kBands, mvd::Maps::kShared}),
            stream_of({Mode::kGlobal}),
            stream_of({.mode = Mode::kGlobal, .residual = mvd::Residual::kHoles})};
}

void check_fixity(ByteSpan input) {
    mvd::FixityChecker checker;
    const size_t half = input.size() / 2;
    checker.see(0, input.first(half / 2));
    checker.see(static_cast<int64_t>(half), input.subspan(half));
    checker.see(0, input);
    checker.see_end_of_file(std::ssize(input));
    checker.take_damage();
}

std::vector<Bytes> fixity_seeds() {
    ByteWriter segment;
    add_element(segment, 0x1549A966, Bytes(9, 1));
    segment.append(Bytes{0xEC, 0x82, 0, 0});
    add_element(segment, 0x1F43B675, Bytes(300, 2));
    add_element(segment, 0x1F43B675, Bytes(70, 3));
    ByteWriter file;
    file.append(Bytes{0x1A, 0x45, 0xDF, 0xA3, 0x81, 0, 0x18, 0x53, 0x80, 0x67});
    file.u16(0x4000 | segment.size());
    file.append(segment.finish());
    return {file.finish()};
}

}  // namespace ff3d::fuzz
