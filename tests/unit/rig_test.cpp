#include <numbers>

#include "filters/render/renderer.h"
#include "formats/cameras/camera_file.h"
#include "formats/mvd/description.h"
#include "formats/text_file.h"
#include "tests/unit/support.h"

namespace ff3d::test {
namespace {

const Camera kAskew{{90, 95, 0.5, 31, 12}, rotation_about({0.03, -0.1, 0.05}), {0.4, -0.1, 0.3}};
const Camera kStraight{{100, 100, 0, 30, 10}};

Row<float> float_row(Random& random, int width, float low, float high) {
    Row<float> row(width);
    std::generate_n(row.data(), width, [&, last = low]() mutable {
        return last = random.between(0, 2) == 0 ? random.real(low, high) : last;
    });
    extend_row(row.data(), width);
    return row;
}

TEST(RigKernels, GeometryMatchesItsReference) {
    Random random;
    for_each_target_and_width([&](int width) {
        const std::array depths{float_row(random, width, 0, 30), float_row(random, width, 0, 30),
                                float_row(random, width, 0, 30)};
        const rig::Rows rows{depths[0].data(), depths[1].data(), depths[2].data()};
        const RowRing<int32_t> ints(width, 8);
        const RowRing<float> floats(width, 8);
        const auto prints = [&](int at) {
            return rig::Footprints{ints.row(at), ints.row(at + 1), ints.row(at + 2), ints.row(at + 3),
                                   floats.row(at)};
        };
        const rig::Mapping mapping = rig::make_mapping(kStraight, kAskew, 100);
        rig::find_footprints(mapping, rows, 7, width, prints(0));
        rig::reference::find_footprints(mapping, rows, 7, width, prints(4));
        for (int side = 0; side < 4; ++side)
            EXPECT_EQ(values(ints.row(side), width), values(ints.row(side + 4), width));

        rig::soften_outlines(rows, {rows[2], rows[0], rows[1]}, 9, width, floats.row(1));
        rig::reference::soften_outlines(rows, {rows[2], rows[0], rows[1]}, 9, width, floats.row(5));
        rig::weigh_source(rows[0], 0.3F, rows[1], 4, width, floats.row(2), floats.row(3));
        rig::reference::weigh_source(rows[0], 0.3F, rows[1], 4, width, floats.row(6), floats.row(7));
        for (int kind = 0; kind < 4; ++kind)
            EXPECT_EQ(values(floats.row(kind), width), values(floats.row(kind + 4), width));
    });
}

TEST(RigKernels, ColourMatchesItsReference) {
    Random random;
    for_each_target_and_width([&](int width) {
        const int bits = width % 2 == 0 ? 8 : 16;
        const PictureBuffer picture({.model = ColourModel::kGray, .bits = bits}, {70, 30});
        random.fill(picture.picture());
        const SamplePlane inner = picture.picture().plane(0).crop({rig::kBorder, rig::kBorder, 64, 24});
        const rig::Texture texture{inner.data, inner.stride, inner.width, inner.height, bits > 8};
        const Row<float> depth = float_row(random, width, -1, 30), weights = float_row(random, width, 0, 1),
                         fast(width), plain(width);
        rig::add_colour(rig::make_mapping(kAskew, kStraight, 100), texture, depth.data(), weights.data(), 9,
                        width, fast.data());
        rig::reference::add_colour(rig::make_mapping(kAskew, kStraight, 100), texture, depth.data(),
                                   weights.data(), 9, width, plain.data());
        for (int x = 0; x < width; ++x) EXPECT_NEAR(fast[x], plain[x], 1e-5 * inner.max_value());
    });
}

TEST(Camera, InterpolationFollowsAnArc) {
    const auto on_circle = [](double angle) {
        return Camera{{}, rotation_about({0, angle, 0}), {5 * std::sin(angle), angle, -5 * std::cos(angle)}};
    };
    for (const double share : {-0.5, 0.25, 1.0, 1.7}) {
        const Camera found = interpolate(on_circle(0.2), on_circle(3), share),
                     expected = on_circle(0.2 + 2.8 * share);
        EXPECT_LT(length(found.centre - expected.centre) + length(found.rotation.z - expected.rotation.z),
                  1e-9);
    }
}

SceneInfo rig_scene() {
    SceneInfo info = even_row(kYuv420, {60, 20}, 2, true);
    rig::set_cameras(info, {{"a", kStraight}, {"spare", kStraight}, {"b", kAskew}},
                     std::array<size_t, 2>{0, 2}, {1, 9}, 100);
    return info;
}

TEST(Rig, SurvivesThePayloadAndTheDescription) {
    const SceneInfo info = rig_scene();
    ASSERT_FALSE(info.rig.is_row);
    Storage<uint8_t> storage;
    const std::span payload(storage.reserve(payload_size(info)), payload_size(info));
    seal_payload(lay_out_scene(info, {}, payload), {}, payload);
    EXPECT_EQ(open_payload(payload).scene.info, info);
    EXPECT_EQ(mvd::read_description(mvd::write_description({info})).scene, info);
    const mvd::Description plain{even_row(kYuv420, {60, 20}, 2, true)};
    EXPECT_EQ(mvd::read_amendment({info}, mvd::write_amendment({info}, plain)), plain);
}

TEST(GeneralRenderer, IsTheSameOnAnyThreadsAndInstructionSet) {
    const SceneBuffer scene = make_scene(kYuv422Deep, {131, 150}, {0, 1});
    const rig::CameraPath path(scene.scene().info);
    const auto render = [&](Executor& executor) {
        Renderer renderer({}, plan_framing({}, {131, 150}, 1));
        const PictureBuffer view(kYuv422Deep, {131, 150});
        renderer.set_scene(scene.scene(), &path);
        renderer.render(path.viewpoint(0.4, 0, {1, 3, 2, -3, 20}, 0), view.picture(), {}, {}, executor);
        return values(view.picture());
    };
    const std::vector<int> expected = render(serial());
    ThreadExecutor threads(3);
    for_each_target([&] { EXPECT_EQ(render(threads), expected); });
}

cameras::CameraFile parse(std::string_view text) {
    return cameras::parse_camera_file(decode_text(bytes_of(text)), {}, {1024, 768});
}

// The facts are those that the data set's readers agree on.
TEST(CameraFile, MicrosoftsOriginIsAtTheBottom) {
    const Camera camera = parse(
                              "0\n1918.27 2.48982 494.085\n0 1922.58 447.736\n0 0 1\n0 0\n0.949462 0.046934 "
                              "0.310324 -15.094651\n"
                              "-0.042337 0.998867 -0.021532 0.189829\n-0.310985 0.007308 0.950373 1.383263")
                              .cameras[0]
                              .camera;
    EXPECT_LT(length(camera.centre - Vector3{14.770, -0.509, 3.374}), 2e-3);
    EXPECT_NEAR(camera.lens.centre_y, 319.264 + 0.5, 1e-9);
}

TEST(CameraFile, IsReadHoweverItWasTyped) {
    const auto expected =
        parse("left\n100.5 0 50\n0 100.5 40\n0 0 1\n0\n0\n1 0 0 -2.5\n0 1 0 0\n0 0 1 0\n").cameras;
    for (const char* text : {"\xEF\xBB\xBF# rig\r\n\r\nleft // first\r\n1.005E+2\t0\t50\r\n0 100.5 40\r\n0 0 "
                             "1\r\n0 0\r\n1 0 0 \xE2\x88\x92"
                             "2.5\r\n0 1 0 0\r\n0 0 1 0\r\n0 0 0 1",
                             "left 100,5 0 50 0 100,5 40 0 0 1 0 0 1 0 0 -2,5 0 1 0 0 0 0 1 0",
                             "left\n100.5,0,50\n0,100.5,40\n0,0,1\n0,0\n+1,0,0,-2.5\n0,1,0,0\n0,0,1,0 % end"})
        EXPECT_EQ(parse(text).cameras, expected) << text;
}

TEST(CameraFile, NamesTheLineThatCannotBeRight) {
    EXPECT_ERROR(parse("a\n9 0 5\n0 9 4\n0 0 1\n0 0\n1 0 0 0\n0 2 0 0\n0 0 1 0"),
                 "line 6: the pose of camera a is no rotation");
    EXPECT_ERROR(parse("a\n9 0 5\n0 9 4\n0 0 1\n0 0\n-1 0 0 0\n0 1 0 0\n0 0 1 0"), "line 6");
    EXPECT_ERROR(parse("a\n9 0 5\n0 0 1\n0 0\n1 0 0 0\n0 1 0 0\n0 0 1 0"), "line 2: the intrinsic matrix");
    EXPECT_ERROR(parse("a\n9 0 5\n0 9 4\n0 0 1\n0 0\n1 0 0 0\n0 1 0 0\n\nb"), "line 9: 'b' stands");
    EXPECT_ERROR(parse("{\n\"cameras\": [\n}"), "line 3");
    EXPECT_ERROR(parse("cam0=[9 0 5; 0 9 4; 0 0 1]\nbaseline=3"), "line 2: the file ends without cam1");
}

}  // namespace
}  // namespace ff3d::test
