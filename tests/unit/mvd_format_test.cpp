#include "formats/mvd/h264.h"
#include "formats/mvd/packet.h"
#include "formats/mvd/track_samples.h"
#include "tests/unit/support.h"

namespace ff3d::test {
namespace {

mvd::Description example() {
    mvd::Description description{even_row(kYuv420, {695, 555}, 3, true)};
    description.scene.views[1].depth_size = {};
    description.scene.views[2] = {2.1, {100, 80}, 0};
    description.scene.range = {-0.1, 127.5};
    description.delay = 2;
    return description;
}

TEST(MvdDescription, SurvivesItsText) {
    EXPECT_EQ(mvd::read_description(mvd::write_description(example())), example());
    std::vector<std::string> names;
    for (const mvd::Track& track : example().tracks()) names.push_back(track.name());
    EXPECT_EQ(names, (std::vector<std::string>{"MVD view 1", "MVD view 0", "MVD depth 0", "MVD view 2",
                                               "MVD depth 2"}));
}

TEST(MvdDescription, AmendmentsHoldOnlyChanges) {
    mvd::Description frame = example();
    EXPECT_EQ(mvd::write_amendment(example(), frame), "");
    frame.scene.range = {1, 2.5};
    EXPECT_EQ(mvd::write_amendment(example(), frame), R"({"range":[1.0,2.5]})");
    EXPECT_EQ(mvd::read_amendment(example(), R"({"range":[1,2.5]})"), frame);
    EXPECT_ERROR(mvd::read_amendment(example(), R"({"base":0})"), "contradicts");
    EXPECT_ERROR(mvd::read_amendment(example(), R"({"version":99})"), "newer ff3d");
    EXPECT_ERROR(mvd::read_amendment(example(), R"({"size":[99999,2]})"), "16384");
    EXPECT_ERROR(mvd::read_description(std::string(5000, '[')), "nested");
}

TEST(MvdPacket, SurvivesItsBytesAndRefusesEveryCut) {
    const Bytes data{1, 2, 3};
    const Bytes bytes = mvd::write_packet({example(), {{0, mvd::TrackCodec::kFfv1, {696, 556}, {}, data}}});
    const mvd::Packet packet = mvd::read_packet(bytes);
    EXPECT_EQ(packet.description, example());
    EXPECT_EQ(packet.parts.at(0).coded_size, (Size{696, 556}));
    EXPECT_EQ(Bytes(packet.parts[0].data.begin(), packet.parts[0].data.end()), data);
    for (size_t size = 0; size < bytes.size(); ++size)
        EXPECT_ERROR(mvd::read_packet(ByteSpan(bytes).first(size)), "MVD packet");
}

TEST(MvdH264, DropsOnlyTheEncodersSettings) {
    ByteWriter unit;
    unit.counted(bytes_of("\6\5\11x264 - core"));
    const Bytes users{0, 0, 0, 3, 6, 5, 9};
    unit.append(users);
    EXPECT_EQ(mvd::without_encoder_settings(unit.finish()), users);
}

TEST(MvdH264, AnAmendmentOfAnyLengthComesOutAgain) {
    const Bytes unit = mvd::blank_keyframe();
    EXPECT_FALSE(mvd::take_amendment(unit));
    for (const size_t length : {1, 238, 239, 240, 5000}) {
        const std::string text(length, '7');
        const mvd::AmendedUnit taken =
            mvd::take_amendment(mvd::with_amendment(unit, text)).value_or(mvd::AmendedUnit{});
        EXPECT_EQ(taken.amendment, text);
        EXPECT_EQ(taken.access_unit, unit);
    }
}

TEST(MvdH264, LevelsAreThoseOfTheStandard) {
    EXPECT_EQ(mvd::lowest_level({1280, 720}, 30, 4), "3.1");
    EXPECT_EQ(mvd::lowest_level({1920, 1080}, 60, 4), "4.2");
    EXPECT_EQ(mvd::lowest_level({1920, 1080}, 25, 16), "5.1");
    EXPECT_EQ(mvd::lowest_level({640, 360}, 200, 16), "3.2");
}

TEST(MvdDepthSamples, RoundToNearestAndKeepBothEnds) {
    const PlaneBuffer<uint16_t> codes({256, 256}), back({256, 256});
    for (int code = 0; code <= kMaxCode; ++code) codes.plane().at(code % 256, code / 256) = code;
    for (const int bits : {8, 10, 16}) {
        const PictureBuffer track({.model = ColourModel::kGray, .bits = bits}, {256, 256});
        const SamplePlane samples = track.picture().plane(0);
        mvd::depth_to_samples(codes.plane(), samples);
        mvd::samples_to_depth(samples, back.plane());
        for (int code = 0; code <= kMaxCode; ++code) {
            const int sample = samples.get(code % 256, code / 256);
            ASSERT_EQ(sample, round_to_int(1.0 * code * samples.max_value() / kMaxCode));
            ASSERT_NEAR(back.plane().at(code % 256, code / 256),
                        1.0 * sample * kMaxCode / samples.max_value(), 0.99);
        }
    }
}

}  // namespace
}  // namespace ff3d::test
