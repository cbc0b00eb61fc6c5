#include <numbers>

#include "formats/mvd/bands.h"
#include "formats/mvd/prediction_kernels.h"
#include "formats/mvd/residual.h"
#include "tests/unit/support.h"

namespace ff3d::test {
namespace {

TEST(MvdPrediction, KernelsMatchTheirReferences) {
    Random random;
    for_each_target_and_width([&](int width) {
        const Row<uint16_t> source(width), fast(width), plain(width);
        const int bits = width % 2 == 0 ? 8 : 10;
        random.fill(SamplePlane{reinterpret_cast<uint8_t*>(source.data()), 0, width, 1, 10});
        std::transform(source.data(), source.data() + width, source.data(),
                       [&](int sample) { return sample >> (10 - bits); });
        extend_row(source.data(), width);
        std::vector<mvd::ShiftRun> runs;
        for (int x = 0; x < width; x = runs.back().end)
            runs.push_back({x, std::min(x + random.between(0, 40), width), random.between(-400, 400)});
        mvd::shift_runs(source.data(), width, runs, (1 << bits) - 1, fast.data());
        mvd::reference::shift_runs(source.data(), width, runs, (1 << bits) - 1, plain.data());
        EXPECT_EQ(values(fast, width), values(plain, width));

        mvd::add_differences(source.data(), width, bits, fast.data());
        mvd::reference::add_differences(source.data(), width, bits, plain.data());
        EXPECT_EQ(values(fast, width), values(plain, width));

        const Row<uint16_t> above = random.depth_row(width), row = random.depth_row(width);
        mvd::snap_depth_row({above.data(), row.data(), row.data()}, width, 20000, fast.data());
        mvd::reference::snap_depth_row({above.data(), row.data(), row.data()}, width, 20000, plain.data());
        EXPECT_EQ(values(fast, width), values(plain, width));
    });
}

TEST(MvdPrediction, APlaneMovesByItsDisparity) {
    SceneBuffer buffer(even_row(kYuv420, {71, 13}, 3, false));
    Scene& scene = buffer.scene();
    scene.info.range = {6, 6};
    Random().fill(scene.base());
    const PictureBuffer depth(kGray, mvd::half_size(scene.info.size)), residual(kYuv420, scene.info.size);
    for (int plane = 0; plane < 3; ++plane)
        fill_plane(residual.picture().plane(plane).as<uint8_t>(), uint8_t{128});
    mvd::Predictor predictor;
    predictor.prepare(scene.info, scene.base(), depth.picture().plane(0));
    for (const int view : {0, 2}) {
        mvd::add_prediction(predictor, mvd::Residual::kFull, view, residual.picture(), scene.textures[view],
                            {});
        EXPECT_EQ(values(scene.textures[view].crop({8, 0, 54, 13})),
                  values(scene.base().crop({8 + 6 * (view - 1), 0, 54, 13})));
    }
}

TEST(MvdPrediction, TheFullResidualRestoresAnyView) {
    Random random;
    for (const PictureFormat& format : {kYuv420, kYuv422Deep}) {
        SceneBuffer buffer(even_row(format, {random.between(1, 99), random.between(1, 40)}, 2, false));
        Scene& scene = buffer.scene();
        scene.info.range = {-30, 90};
        const PictureBuffer depth(kGray, mvd::half_size(scene.info.size)), residual(format, scene.info.size),
            restored(format, scene.info.size);
        for (const Picture& picture : {scene.textures[0], scene.textures[1], depth.picture()})
            random.fill(picture);
        mvd::Predictor predictor;
        predictor.prepare(scene.info, scene.base(), depth.picture().plane(0));
        mvd::subtract_prediction(predictor, mvd::Residual::kFull, 1, scene.textures[1], residual.picture());
        mvd::add_prediction(predictor, mvd::Residual::kFull, 1, residual.picture(), restored.picture(), {});
        const std::vector<int> before = values(scene.textures[1]), after = values(restored.picture());
        // Large differences are stored in steps of five.
        for (size_t index = 0; index < before.size(); ++index) ASSERT_NEAR(after[index], before[index], 4);
    }
}

// The formula of docs/mvd-format.md, in integers.
int view_sample(const mvd::BandLayout& layout, const Picture& bands, int group, int view, int x, int bits) {
    const int count = layout.first_of(group + 1) - layout.first_of(group);
    int64_t sum = int64_t{512} * 512 + (1 << (18 - bits));
    for (int band = 0; band < count; ++band) {
        const double cosine = std::cos(std::numbers::pi * band * (view + 0.5) / count);
        sum += (band == 0 ? 512 : std::lround(512 * std::numbers::sqrt2 * cosine)) *
               (bands.crop(layout.tile(group, band)).plane(0).get(x, 2) - 512);
    }
    return static_cast<int>(std::clamp<int64_t>(sum >> (19 - bits), 0, (1 << bits) - 1));
}

TEST(MvdBands, FollowTheFormatAndRestoreAnyViews) {
    Random random;
    for_each_target_and_width([&](int width) {
        const PictureFormat format = width % 2 == 0 ? kYuv420 : kYuv422Deep;
        const SceneInfo info = even_row(format, {width, 3}, random.between(3, 40), false);
        SceneBuffer original(info), restored(info);
        const auto views = std::span(original.scene().textures).subspan(1);
        const auto results = std::span(restored.scene().textures).subspan(1);
        for (const Picture& view : views) random.fill(view);
        const mvd::BandLayout layout(info);
        const PictureBuffer bands(mvd::band_format(format), layout.size());
        mvd::views_to_bands(layout, views, bands.picture(), serial());
        mvd::bands_to_views(layout, bands.picture(), results, serial());
        for (size_t view = 0; view < views.size(); ++view)
            EXPECT_GT(psnr(views[view].plane(2), results[view].plane(2)), 46);

        random.fill(bands.picture());
        mvd::bands_to_views(layout, bands.picture(), results, serial());
        const int group = random.between(0, layout.groups() - 1), first = layout.first_of(group);
        for (int view = first; view < layout.first_of(group + 1); ++view) {
            for (int x = 0; x < width; ++x)
                ASSERT_EQ(results[view].plane(0).get(x, 2),
                          view_sample(layout, bands.picture(), group, view - first, x, format.bits));
        }
    });
}

}  // namespace
}  // namespace ff3d::test
