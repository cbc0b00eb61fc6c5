#include "core/colour.h"
#include "core/continuity.h"
#include "core/depth_fill.h"
#include "core/error.h"
#include "core/least_squares.h"
#include "core/resample.h"
#include "core/rows.h"
#include "core/text.h"
#include "tests/unit/support.h"

namespace ff3d::test {
namespace {

TEST(Executor, BandsAndSweepsVisitEachRowOnce) {
    for (const int threads : {1, 2, 3, 8}) {
        for (const int rows : {1, 5, 49, 200}) {
            ThreadExecutor executor(threads);
            std::vector<int> visits(rows);
            executor.for_bands(rows, [&](int begin, int end) {
                for (int y = begin; y < end; ++y) ++visits[y];
            });
            executor.for_sweeps(rows, [&](Sweep& sweep) {
                while (const std::optional<int> y = sweep.next()) visits[*y] += 10;
            });
            EXPECT_EQ(visits, std::vector(rows, 11));
        }
    }
}

TEST(Executor, PassesOnTheFirstError) {
    ThreadExecutor executor(3);
    EXPECT_ERROR(executor.run(9, [](int index) { require(index < 4, "job ", index); }), "job 4");
}

TEST(Colour, MatchesTheBarsOfBt709) {
    const Colour red = rgb_to_samples({.bits = 10, .matrix = 1})({1, 0, 0});
    EXPECT_EQ(round_to_int(red[0]), 250);
    EXPECT_EQ(round_to_int(red[1]), 409);
    EXPECT_EQ(round_to_int(red[2]), 960);
    for (const double channel : samples_to_rgb(kYuv420)({235, 128, 128})) EXPECT_NEAR(channel, 1, 1e-9);
    for (const double channel : samples_to_rgb(kGray)({51, 0, 0})) EXPECT_NEAR(channel, 0.2, 1e-9);
}

TEST(Rows, MatchTheirReferences) {
    Random random;
    for_each_target_and_width([&](int width) {
        for (const int bits : {8, 10, 16}) {
            const PictureFormat format{.model = ColourModel::kGray, .bits = bits};
            const PictureBuffer source(format, {width, 3}), stored(format, {width + 1, 2});
            const SamplePlane plane = source.picture().plane(0);
            random.fill(plane);
            const Row<float> fast(width), plain(width);
            const auto expect_same = [&] { EXPECT_EQ(values(fast, width + 1), values(plain, width + 1)); };
            load_row(plane, 1, fast.data());
            reference::load_row(plane, 1, plain.data());
            expect_same();
            const std::array weights{-0.3F, 0.9F, 0.55F};
            weigh_rows(plane, 0, weights, fast.data());
            reference::weigh_rows(plane, 0, weights, plain.data());
            expect_same();
            add_scaled_row(plain.data(), 0.1F, width, fast.data());
            reference::add_scaled_row(plain.data(), 0.1F, width, plain.data());
            expect_same();
            const SamplePlane rows = stored.picture().plane(0);
            store_row(fast.data(), rows.crop({0, 0, width, 2}), 0);
            reference::store_row(plain.data(), rows.crop({0, 0, width, 2}), 1);
            EXPECT_EQ(values(rows.crop({0, 0, width + 1, 1})), values(rows.crop({0, 1, width + 1, 1})));
        }
    });
}

TEST(Rows, ConvolutionMatchesItsReference) {
    Random random;
    for_each_target_and_width([&](int source_width) {
        constexpr int kWidth = 12, kTaps = 8;
        const Row<float> row(source_width), weights(kWidth * kTaps), fast(kWidth), plain(kWidth);
        std::generate_n(row.data(), source_width, [&] { return random.real(0, 255); });
        std::generate_n(weights.data(), kWidth * kTaps, [&] { return random.real(-1, 1); });
        std::array<int32_t, kWidth> first{};
        std::generate(first.begin(), first.end(), [&] { return random.between(0, source_width - 1); });
        convolve_row(row.data(), first.data(), weights.data(), kTaps, kWidth, fast.data());
        reference::convolve_row(row.data(), first.data(), weights.data(), kTaps, kWidth, plain.data());
        // The sums run in another order.
        for (int x = 0; x < kWidth; ++x) EXPECT_NEAR(fast[x], plain[x], 1e-3);
    });
}

TEST(Resampler, KeepsARampInPlace) {
    const PlaneBuffer<uint16_t> ramp({120, 5});
    for (int x = 0; x < 120 * 5; ++x) ramp.plane().at(x % 120, x / 120) = 50 + 100 * (x % 120);
    for (const Interpolation kind :
         {Interpolation::kNearest, Interpolation::kArea, Interpolation::kLinear, Interpolation::kCubic}) {
        for (const int width : {24, 40, 120}) {
            const PlaneBuffer<uint16_t> result({width, 7});
            Resampler({120, 5}, {width, 7}, kind)
                .run(as_samples(ramp.plane()), as_samples(result.plane()), serial());
            for (int x = 2; x < width - 2; ++x)
                EXPECT_NEAR(result.plane().at(x, 3), (x + 0.5) * 12000 / width, 1) << width;
        }
    }
}

TEST(DepthFiller, TakesTheFartherSideAndTheNearestRow) {
    std::array<uint16_t, 25> map{9, 9, 9, 9, 9, 9, 50, 9, 20, 9, 9, 9, 9, 9, 9, 9, 9, 9, 9, 9, 3, 9, 9, 7, 7};
    const PlaneBuffer<uint16_t> filled({5, 5});
    DepthFiller({map.data(), 5, 5, 5}, 9, 0).fill(filled.plane(), serial());
    EXPECT_EQ(values(as_samples(filled.plane())),
              (std::vector{50, 50, 20, 20, 20, 50, 50, 20, 20, 20, 50, 50, 20,
                           20, 20, 3,  3,  3,  7,  7,  3,  3,  3,  7,  7}));
    map.fill(9);
    DepthFiller({map.data(), 5, 5, 5}, 9, 4).fill(filled.plane(), serial());
    EXPECT_EQ(values(as_samples(filled.plane())), std::vector(25, 4));
}

TEST(DepthFiller, StretchesMatchTheirReference) {
    Random random;
    for_each_target_and_width([&](int width) {
        const Row<uint16_t> row(width);
        std::generate_n(row.data() - 1, width + 2, [&] { return random.between(0, 1); });
        const Row<int32_t> fast(width), plain(width);
        const int count = find_stretches(row.data(), width, 1, fast.data());
        EXPECT_EQ(values(fast, count),
                  values(plain, reference::find_stretches(row.data(), width, 1, plain.data())));
    });
}

TEST(LeastSquares, FindsALineDespiteARepeatedTerm) {
    LeastSquares fit(3);
    for (const double x : {0.0, 1.0, 2.0, 3.0}) fit.add(std::array{1.0, x, 2 * x}, 5 - 2 * x);
    EXPECT_NEAR(fit.solve().coefficients[0], 5, 1e-9);
    EXPECT_NEAR(fit.solve().coefficients[1], -2, 1e-9);
    EXPECT_NEAR(fit.solve().squared_error, 0, 1e-9);
    EXPECT_NEAR(fit.solve(1).squared_error, 20, 1e-9);
}

TEST(Continuity, BreaksAtCutsAndSeeks) {
    const SceneBuffer shot = make_scene(kYuv420, {96, 64}, {0, 0.2, 12});
    const auto thumbnail = [&](int view) { return make_thumbnail(shot.scene().textures[view], serial()); };
    Continuity continuity;
    EXPECT_FALSE(continuity.follows(thumbnail(0), 0, 0.04));
    EXPECT_TRUE(continuity.follows(thumbnail(1), 0.04, 0.04));
    EXPECT_FALSE(continuity.follows(thumbnail(1), 5, 0.04));
    EXPECT_FALSE(continuity.follows(thumbnail(1), 1, 0.04));
    EXPECT_FALSE(continuity.follows(thumbnail(2), 1.04, 0.04));
}

TEST(Text, ParsesNumbersOrNamesTheOption) {
    EXPECT_EQ(parse_numbers("-1| 2.5,+1e1", "x"), (std::vector{-1.0, 2.5, 10.0}));
    EXPECT_ERROR(parse_numbers("1|two", "positions"), "positions=1|two");
    EXPECT_ERROR(parse_numbers("nan", "positions"), "positions=nan");
}

}  // namespace
}  // namespace ff3d::test
