#include <numbers>

#include "formats/jpeg/dct.h"
#include "formats/jpeg/encoder.h"
#include "formats/jpeg3d/search.h"
#include "formats/photo/reader.h"
#include "formats/photo/writer.h"
#include "tests/unit/support.h"

namespace ff3d::test {
namespace {

constexpr PictureFormat kJpegFormat{
    .chroma_shift_x = 1, .chroma_shift_y = 1, .full_range = true, .matrix = 5};

TEST(Dct, MatchesItsReferenceAndTheFormula) {
    Random random;
    for_each_target([&] {
        jpeg::Matrix block;
        std::ranges::generate(block, [&] { return random.between(-300, 300); });
        jpeg::Matrix fast = block, plain = block;
        jpeg::inverse_dct(fast);
        jpeg::reference::transform_block(jpeg::cosine_basis(false), 17, plain);
        EXPECT_EQ(fast, plain);
        const auto basis = [](int u, int x) {
            return (u == 0 ? std::sqrt(0.125) : 0.5) * std::cos((2 * x + 1) * u * std::numbers::pi / 16);
        };
        for (int at = 0; at < 64; ++at) {
            double sum = 0;
            for (int k = 0; k < 64; ++k) sum += block[k] * basis(k / 8, at / 8) * basis(k % 8, at % 8);
            EXPECT_NEAR(fast[at], sum, 0.8);
        }
    });
}

TEST(WindowKernels, MatchTheirReferences) {
    Random random;
    for_each_target_and_width([&](int width) {
        const PlaneBuffer<uint8_t> buffer({width + 16, 17});
        const Plane<uint8_t> plane = buffer.plane();
        random.fill(SamplePlane{plane.data, plane.stride, plane.width, plane.height});
        jpeg3d::WindowWeights weights;
        std::ranges::generate(weights, [&] { return random.between(0, 15); });
        const jpeg3d::Window window{plane.data + width, plane.stride, width % 4, 16, &weights, &weights};
        std::vector<int32_t> fast(256);
        std::ranges::generate(fast, [&] { return random.between(-60000, 60000); });
        std::vector<int32_t> plain = fast;
        EXPECT_EQ(measure_window(window, fast.data(), 16),
                  jpeg3d::reference::measure_window(window, plain.data(), 16));
        add_window(window, width % 2 * 2 - 1, fast.data(), 16);
        jpeg3d::reference::add_window(window, width % 2 * 2 - 1, plain.data(), 16);
        EXPECT_EQ(fast, plain);

        jpeg3d::Filter filter;
        std::ranges::generate(filter, [&] { return random.between(-200, 280); });
        const Row<uint8_t> fast_row(width), plain_row(width);
        jpeg3d::filter_row(jpeg3d::rows_around(plane, 1), filter, width, fast_row.data());
        jpeg3d::reference::filter_row(jpeg3d::rows_around(plane, 1), filter, width, plain_row.data());
        EXPECT_EQ(values(fast_row, width), values(plain_row, width));
    });
}

TEST(Vectors, SurviveTheirCode) {
    Random random;
    for (const int width : kAwkwardWidths) {
        jpeg3d::VectorField field({width, 40});
        jpeg3d::Vector vector;
        for (int index = 0; index < field.grid().area(); ++index) {
            const int reach = 1 << random.between(0, 16);
            if (random.between(0, 2) == 0)
                vector = {random.between(-reach, reach), random.between(-2, 2), reach == 4};
            field.at(index % field.grid().width, index / field.grid().width) = vector;
        }
        EXPECT_EQ(jpeg3d::read_vectors(write_vectors(field), {width, 40}), field);
    }
}

TEST(Vectors, FindAShiftInBothDirections) {
    const SceneBuffer scene = make_scene(kGray, {300, 160}, {0});
    const Plane<uint8_t> whole = scene.scene().base().plane(0).as<uint8_t>();
    const Plane<uint8_t> left = whole.crop({0, 0, 260, 150}), right = whole.crop({23, 3, 260, 150});
    const jpeg3d::Reference reference(left, 0, 0, serial());
    const jpeg3d::VectorField field = search_vectors(left, reference, right, {}, 1, serial());
    EXPECT_EQ(field.at(12, 8), (jpeg3d::Vector{4 * 23, 4 * 3}));
    EXPECT_EQ(blend_windows(reference, field, serial()).plane().at(96, 64), right.at(96, 64));
}

TEST(JpegNoise, IsEstimatedWithinThreeDecibels) {
    const SceneBuffer scene = make_scene(kGray, {320, 200}, {0});
    for (const int quality : {30, 75, 90}) {
        const Bytes file = jpeg::encode(scene.scene().base(), quality, jpeg::Rounding::kNearest, serial());
        const double estimate = jpeg::estimate_noise(jpeg::read_coefficients(file).components[0]);
        EXPECT_NEAR(10 * std::log10(255 * 255 / estimate),
                    psnr(jpeg::decode(file, serial()).picture().plane(0), scene.scene().base().plane(0)), 3);
    }
}

TEST(Jpeg3d, IsLosslessAtRandomSizesFormatsAndViewCounts) {
    Random random;
    for (int turn = 0; turn < 15; ++turn) {
        const PictureFormat format = std::array{kGray, kYuv420, kYuv422Deep, kRgb, kRgbaDeep}[turn % 5];
        const Size size{random.between(1, 70), random.between(1, 40)};
        SceneBuffer buffer(even_row(format, size, random.between(1, 4), turn % 2 == 0));
        const Scene& scene = buffer.scene();
        const PictureBuffer left(kJpegFormat, size);
        random.fill(left.picture());
        for (const Picture& view : scene.textures) random.fill(view);
        for (const DepthPlane& depth : scene.depths) random.fill(as_samples(depth));
        const Bytes file = photo::write_jpeg3d(scene, left.picture(), {.lossless = true}, {}, serial());
        const photo::Photo photo = photo::read(photo::Kind::kJpeg3d, file, {}, serial());
        ASSERT_EQ(photo.loss, "");
        EXPECT_EQ(photo.summary.scene, scene.info);
        for (int view = 0; view < scene.info.view_count(); ++view) {
            EXPECT_EQ(values(photo.buffer.scene().textures[view]), values(scene.textures[view]));
            EXPECT_EQ(values(as_samples(photo.buffer.scene().depths[view])),
                      values(as_samples(scene.depths[view])));
        }
    }
}

TEST(Jpeg3d, IsTheSameOnAnyThreadsAndInstructionSet) {
    const SceneBuffer buffer = make_scene(kJpegFormat, {150, 290}, {0, 1});
    const Scene& scene = buffer.scene();
    const Bytes expected = photo::write_jpeg3d(scene, scene.base(), {.quality = 60}, {}, serial());
    ThreadExecutor threads(3);
    for_each_target(
        [&] { EXPECT_EQ(photo::write_jpeg3d(scene, scene.base(), {.quality = 60}, {}, threads), expected); });
}

TEST(Jpeg3d, NoChangedByteGivesAWrongRightView) {
    const SceneBuffer buffer = make_scene(kJpegFormat, {40, 24}, {0, 1});
    const Bytes file = photo::write_jpeg3d(buffer.scene(), buffer.scene().base(), {}, {}, serial());
    const std::vector<int> right =
        values(photo::read(photo::Kind::kJpeg3d, file, {}, serial()).buffer.scene().textures[1]);
    int flat = 0;
    for (size_t at = 0; at < file.size(); at += 5) {
        Bytes damaged = file;
        damaged[at] ^= 2;
        error_of([&] {
            const photo::Photo photo = photo::read(photo::Kind::kJpeg3d, damaged, {}, serial());
            flat += photo.is_flat() ? 1 : 0;
            EXPECT_TRUE(photo.is_flat() || values(photo.buffer.scene().textures[1]) == right) << at;
        });
    }
    EXPECT_GT(flat, 100);
}

}  // namespace
}  // namespace ff3d::test
