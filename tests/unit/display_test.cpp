#include "core/error.h"
#include "filters/display/lenticular/lens_sheet.h"
#include "filters/display/lenticular/weave_kernels.h"
#include "filters/display/prefilter/defocus_kernels.h"
#include "formats/text_file.h"
#include "formats/visual_json.h"
#include "tests/unit/support.h"

namespace ff3d::test {
namespace {

constexpr const char* kPortrait =
    R"({"pitch":{"value":52}, "slope":-7.0, "center":"0.5", "DPI":324, "screenW":1536.0, "screenH":2048)";

LensSheet portrait(const std::string& more = "") {
    return looking_glass(parse_visual_json(kPortrait + more + "}", "visual.json"), 0);
}

std::array<int, 3> views_at(const LensSheet& sheet, int x, int y, int views) {
    const auto view = [&](int channel) {
        return static_cast<int>((sheet.phase(x, y, channel) - std::floor(sheet.phase(x, y, channel))) *
                                views);
    };
    return {view(0), view(1), view(2)};
}

TEST(LensSheet, MatchesTheMakersFormula) {
    EXPECT_NEAR(std::remainder(portrait().phase(0, 0, 0) - 0.89319, 1), 0, 1e-5);
    EXPECT_EQ(views_at(portrait(), 0, 1, 48), (std::array{41, 39, 36}));
    EXPECT_EQ(views_at(portrait(), 1535, 2047, 48), (std::array{26, 23, 21}));
    EXPECT_EQ(views_at(portrait(R"(,"invView":0)"), 0, 0, 48), (std::array{5, 7, 10}));
    EXPECT_EQ(views_at(portrait(R"(,"flipSubp":1)"), 0, 0, 48), (std::array{37, 40, 42}));
    EXPECT_EQ(views_at(portrait(R"(,"flipImageX":1)"), 0, 0, 48), (std::array{45, 0, 2}));
}

TEST(VisualJson, NamesWhatIsWrong) {
    EXPECT_ERROR(parse_visual_json(R"({"slope":1})", "a.json"), "a.json: pitch is missing");
    EXPECT_ERROR(parse_visual_json(R"({"pitch":"52,5"})", "a.json"), "point for decimals");
    EXPECT_ERROR(parse_visual_json("{\n\"pitch\" 5}", "a.json"), "line 2");
    EXPECT_ERROR(parse_visual_json(std::string(9999, '['), "a.json"), "nested");
    EXPECT_ERROR(portrait(R"(,"cellPatternMode":7)"), "0 to 4");
}

TEST(TextFile, DecodesEveryWayOfSaving) {
    using namespace std::string_view_literals;
    for (const std::string_view saved :
         {"a\r\n-?"sv, "\xEF\xBB\xBF\x61\n\xE2\x88\x92\xC3\xA9"sv, "a\r-\xE9"sv,
          "\xFF\xFE\x61\0\r\0\n\0-\0\xE9\0"sv, "\0a\0\n\x22\x12\0\xE9"sv,
          "\xFF\xFE\0\0a\0\0\0\n\0\0\0-\0\0\0\xE9\0\0\0"sv}) {
        EXPECT_EQ(decode_text(bytes_of(saved)), "a\n-?");
    }
}

TEST(WeaveKernels, TransformMatchesItsReference) {
    Random random;
    for_each_target_and_width([&](int width) {
        for (const PictureFormat& format : {kGray, kYuv420, kYuv422Deep, kRgbaDeep}) {
            const PictureBuffer picture(format, {width, 2});
            random.fill(picture.picture());
            const PlaneBuffer<uint16_t> buffer({width, 8});
            const DepthPlane& rows = buffer.plane();
            const ColourTransform transform = rgb_to_samples(kRgbaDeep).after(samples_to_rgb(format));
            transform_row(picture.picture(), 1, transform, {rows.row(6), rows.row(7)},
                          {rows.row(0), rows.row(1), rows.row(2)});
            reference::transform_row(picture.picture(), 1, transform,
                                     {rows.row(3), rows.row(4), rows.row(5)});
            // Floats against doubles.
            for (int index = 0; index < 3 * width; ++index)
                ASSERT_NEAR(rows.at(index / 3, index % 3), rows.at(index / 3, 3 + index % 3), 1);
        }
    });
}

TEST(WeaveKernels, WeaveMatchesItsReference) {
    Random random;
    for_each_target_and_width([&](int width) {
        constexpr int kViews = 7, kStride = 10;
        const Row<uint16_t> upper = random.depth_row(kViews * kStride),
                            lower = random.depth_row(kViews * kStride);
        const Row<int32_t> columns(width);
        const Row<float> across(width), fast(width), plain(width);
        std::generate_n(columns.data(), width, [&] { return random.between(0, kStride - 2); });
        std::generate_n(across.data(), width, [&] { return random.real(0, 1); });
        for (const float span : {0.0F, 0.6F, 2.5F}) {
            const WeaveRow row{upper.data(),  lower.data(),     0.3F,       kStride, kViews, columns.data(),
                               across.data(), {0xF0000000, 77}, 0x9E3779B9, span,    0.5F};
            weave_row(row, width, fast.data());
            reference::weave_row(row, width, plain.data());
            EXPECT_EQ(values(fast, width), values(plain, width));
        }
    });
}

TEST(DefocusKernels, MatchTheirReferences) {
    Random random;
    for_each_target_and_width([&](int width) {
        const PlaneBuffer<float> buffer({width, 9});
        const auto row = [&](int index) { return buffer.plane().row(index); };
        const auto expect_same = [&](int fast, int plain) {
            // The reference takes a logarithm in another way.
            for (int x = 0; x < width; ++x) ASSERT_NEAR(row(fast)[x], row(plain)[x], 1e-5);
        };
        const Row<uint16_t> codes = random.depth_row(width);
        const Row<int32_t> fast_outlines(width), plain_outlines(width);
        const RungSpan fast = find_rungs(codes.data(), width, {1e-4F, -3}, row(0), fast_outlines.data());
        const RungSpan plain =
            reference::find_rungs(codes.data(), width, {1e-4F, -3}, row(1), plain_outlines.data());
        expect_same(0, 1);
        EXPECT_NEAR(fast.lowest, plain.lowest, 1e-5);
        EXPECT_NEAR(fast.highest, plain.highest, 1e-5);
        EXPECT_EQ(values(fast_outlines, fast.outlines), values(plain_outlines, plain.outlines));

        for (const int index : {1, 2, 3})
            std::generate_n(row(index) - 9, width + 18, [&] { return random.real(0.1F, 1); });
        const std::array<float*, 4> channels{row(2), row(3), row(5), row(7)};
        const auto one = [&](int index) { return std::span(channels).subspan(index, 1); };
        for (const int rung : {-4, 0, 3}) {
            const CascadeStep step{5, 0.17F, rung, rung > 0, row(0), one(1)};
            cascade_step(step, {row(1), one(0)}, width, {row(4), one(2)});
            reference::cascade_step(step, {row(1), one(0)}, width, {row(6), one(3)});
            expect_same(4, 6);
            expect_same(5, 7);
        }
        uncover(row(1), row(2), width, row(4));
        reference::uncover(row(1), row(2), width, row(6));
        lay_over(row(1), row(3), width, row(4));
        reference::lay_over(row(1), row(3), width, row(6));
        expect_same(4, 6);
    });
}

}  // namespace
}  // namespace ff3d::test
