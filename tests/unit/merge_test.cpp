#include <limits>

#include "filters/depth/import/depth_import.h"
#include "filters/depth/import/merge_plan.h"
#include "tests/unit/support.h"

namespace ff3d::test {
namespace {

constexpr double kUnknown = std::numeric_limits<double>::infinity();

template <class T>
DepthSamples row_of(const std::vector<T>& samples, bool limited = false) {
    return {reinterpret_cast<const uint8_t*>(samples.data()),
            0,
            {static_cast<int>(samples.size()), 1},
            static_cast<int>(8 * sizeof(T)),
            limited};
}

void expect_disparities(const DepthSamples& map, const DepthMeaning& meaning,
                        const std::vector<double>& expected) {
    SceneBuffer buffer(even_row(kGray, map.size, 1, true));
    Scene& scene = buffer.scene();
    DepthImporter().run({&map, 1}, meaning, scene, serial());
    for (int x = 0; x < map.size.width; ++x) {
        const uint16_t code = scene.depths[0].at(x, 0);
        EXPECT_EQ(code == scene.info.views[0].unknown, expected[x] == kUnknown) << x;
        if (expected[x] != kUnknown) {
            EXPECT_NEAR(scene.info.range.disparity(code), expected[x], 0.005) << x;
        }
    }
}

TEST(DepthImport, InverseDepthSpansTheRange) {
    const std::vector<uint8_t> samples{0, 16, 51, 235, 255};
    expect_disparities(row_of(samples), {.dmin = -10, .dmax = 41}, {-10, -6.8, 0.2, 37, 41});
    expect_disparities(row_of(samples), {.invert = true, .invalid = 51, .dmin = 0, .dmax = 255},
                       {255, 239, kUnknown, 20, 0});
    // Whiter than white stays nearest.
    expect_disparities(row_of(samples, true), {.dmin = 0, .dmax = 219}, {0, 0, 35, 219, 219});
}

TEST(DepthImport, FollowsMpegsFormula) {
    expect_disparities(row_of(std::vector<uint8_t>{0, 128, 255}),
                       {.focal = 1000, .baseline = 2, .znear = 42, .zfar = 130},
                       {2000 / 130.0, 2000 / 63.361245, 2000 / 42.0});
}

TEST(DepthImport, DistancesBecomeTheirReciprocal) {
    const std::vector<uint16_t> samples{0, 2500, 5000, 20000};
    expect_disparities(row_of(samples),
                       {.kind = DepthKind::kLinear, .zscale = 0.0002, .focal = 500, .baseline = 0.1},
                       {kUnknown, 100, 50, 12.5});
    expect_disparities(row_of(samples), {.kind = DepthKind::kLinear, .dmin = 0, .dmax = 7},
                       {kUnknown, 7, 3, 0});
}

TEST(DepthImport, FloatDisparityKeepsItsValues) {
    const std::vector<float> samples{-16, 0.25F, 64, INFINITY, NAN};
    expect_disparities(row_of(samples), {.kind = DepthKind::kPixels}, {-16, 0.25, 64, kUnknown, kUnknown});
}

TEST(DepthImport, KernelsMatchTheirReferences) {
    Random random;
    for_each_target_and_width([&](int width) {
        std::vector<uint8_t> bytes(width);
        std::generate(bytes.begin(), bytes.end(), [&] { return random.between(0, 9) * 28; });
        const std::vector<uint16_t> words(bytes.begin(), bytes.end());
        std::vector<float> floats(bytes.begin(), bytes.end());
        floats[width / 2] = width % 2 == 0 ? NAN : -INFINITY;
        for (const DepthSamples& map : {row_of(bytes), row_of(words), row_of(floats)}) {
            for (const bool reciprocal : {false, true}) {
                const SampleReading reading{1.3F, -20, reciprocal, 56};
                EXPECT_EQ(survey_depth_row(map, 0, reading), reference::survey_depth_row(map, 0, reading));
                const ValueCoding coding{reciprocal ? 2e6F : 300, -100,
                                         width % 3 == 0 ? kMaxCode : width % 3 - 2};
                std::vector<uint16_t> fast(width), plain(width);
                code_depth_row(map, 0, reading, coding, fast.data());
                reference::code_depth_row(map, 0, reading, coding, plain.data());
                EXPECT_EQ(fast, plain);
            }
        }
    });
}

TEST(MergePlan, OrdersTheViews) {
    const MergePlan plan({.in = "vdvvd", .reverse = true});
    EXPECT_EQ(plan.views()[0].texture, 3);
    EXPECT_EQ(plan.views()[0].depth, 4);
    EXPECT_EQ(plan.views()[1].depth, -1);
    EXPECT_EQ(plan.base_input(), 2);
    EXPECT_ERROR(MergePlan({.in = "vdd"}), "in=vdd");
    EXPECT_ERROR(MergePlan({.in = "vv", .positions = {1, 0}}), "reverse");
}

}  // namespace
}  // namespace ff3d::test
